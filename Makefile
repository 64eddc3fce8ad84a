PYTHON ?= python3
VENV ?= .venv
LOWEST := $(VENV)/lowest
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
# One more than two cores, since many tests wait for a server.
PARALLEL := --numprocesses=3 --dist=worksteal

.PHONY: demo install check test explore docs test-lowest lint format benchmark

demo: install
	$(BIN)/recommender demo

install: $(VENV)/.installed

check: lint
	$(BIN)/pytest $(PARALLEL) -m 'not slow'

test: lint docs
	$(BIN)/pytest $(PARALLEL)

explore: $(VENV)/.installed-dev
	$(BIN)/pytest $(PARALLEL) -m hypothesis --hypothesis-profile=explore

docs: $(VENV)/.installed-dev
	$(BIN)/mkdocs build --strict

# Each dependency at its declared lower bound, in an environment of its own. The tests that start
# further servers or build wheels are left out.
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	grep -oE '"[a-z][]a-z0-9[-]*>=[0-9.]+' pyproject.toml \
		| sed -E 's/"//; s/\[.*\]//; s/>=/==/' > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/constraints.txt --editable '.[test]'
	$(LOWEST)/bin/pytest $(PARALLEL) --ignore=tests/faults --ignore=tests/test_install.py \
		-W ignore::DeprecationWarning

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

format: $(VENV)/.installed-dev
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

benchmark: $(VENV)/.installed-benchmark
	$(BIN)/python -m benchmarks.search

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11+ is needed: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV) || { rm -f $@; false; }

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[report]'
	@touch $@

$(VENV)/.installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[$*]'
	@touch $@
