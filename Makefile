PYTHON ?= python3
VENV ?= .venv
LOWEST := $(VENV)/lowest
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
# One more than two cores, since many tests wait for a server.
PARALLEL := --numprocesses=3 --dist=worksteal
KERNEL_TESTS := tests/jit/overruns.py tests/paths/auto tests/paths/tours \
	tests/lists/audiences tests/lists/scoring \
	tests/lists/ranker/test_products.py \
	tests/cohesion/test_build.py tests/cohesion/test_slim.py tests/cohesion/test_transition.py

.PHONY: demo install install-dev check test other-checks test-all test-bounds explore docs
.PHONY: test-lowest lint format benchmark

demo: install
	$(BIN)/recommender demo

install: $(VENV)/.installed

install-dev: $(VENV)/.installed-dev

check: lint
	$(BIN)/pytest $(PARALLEL) -m 'not slow'

# The steps that use one core run beside the tests, and each prints once it is done.
test: $(VENV)/.installed-dev
	$(MAKE) --no-print-directory --jobs=3 test-all other-checks

other-checks:
	$(MAKE) --no-print-directory --output-sync lint test-bounds docs

test-all: $(VENV)/.installed-dev
	$(BIN)/pytest $(PARALLEL)

# The kernels size their own buffers, and check no index unless they are compiled to. Checked code
# has a cache of its own. Level 1 compiles sooner than the usual 3, and Numba cannot cache level 0.
test-bounds: $(VENV)/.installed-dev
	NUMBA_BOUNDSCHECK=1 NUMBA_OPT=1 $(BIN)/pytest -m 'not slow' $(KERNEL_TESTS)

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
