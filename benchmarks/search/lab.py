"""Measures trials, and keeps each outcome on disk so that none is measured twice."""

import json
import subprocess
import sys
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from benchmarks.bench import CHECKOUT, released_code
from benchmarks.search.instances import (
    TOUR_ENDS,
    is_tour,
    load_graph,
    load_references,
    objective_of,
)
from benchmarks.search.trial import Outcome, Trial

# On top of twice its limit, a process gets this long to load, compile and build its model.
_SPARE_SECONDS = 300


class NotMeasuredError(Exception):
    """A trial has no outcome yet, and the lab is not measuring."""


class Lab:
    """`scale` multiplies every time limit. With `again`, earlier outcomes are measured anew."""

    def __init__(self, data: Path, scratch: Path, *, scale: float, again: bool) -> None:
        scratch.mkdir(parents=True, exist_ok=True)
        self._data = data
        self._scratch = scratch
        self._log = scratch / "outcomes.jsonl"
        lines = self._log.read_text().splitlines() if self._log.exists() else []
        self._outcomes = {
            Trial(**row["trial"]): Outcome(**row["outcome"]) for row in map(json.loads, lines)
        }
        self._stale = {trial for trial, o in self._outcomes.items() if again or o.failure}
        self.scale = scale
        self.references = load_references(data)
        self.is_measuring = True
        self.used: dict[Trial, Outcome] = {}

    def run(self, trial: Trial) -> Outcome:
        trial = replace(trial, time_limit=trial.time_limit * self.scale)
        if self.is_measuring and (trial not in self._outcomes or trial in self._stale):
            self._record(trial, self._measure(trial))
        if trial not in self._outcomes:
            raise NotMeasuredError(trial)
        self.used[trial] = self._outcomes[trial]
        return self.used[trial]

    def series(self, trials: list[Trial]) -> dict[Trial, Outcome]:
        """Ever harder trials, for as long as the solver finishes them."""
        outcomes = {}
        for trial in trials:
            outcome = self.run(trial)
            if not outcome.finished or outcome.seconds >= trial.time_limit * self.scale:
                break
            outcomes[trial] = outcome
        return outcomes

    def reference_weight(self, graph: str, length: int) -> float | None:
        reference = self.references.get((graph, length))
        return reference.weights[0] if reference else None

    def graph_file(self, graph: str) -> Path:
        """The graph as arrays, which a worker loads in a moment."""
        path = self._scratch / f"{graph}.npz"
        if not path.exists():
            keyed = load_graph(graph, self._data)
            edges, partial = keyed.graph, path.with_suffix(".partial.npz")
            np.savez(
                partial,
                keys=np.array(keyed.keys.to_pylist()),
                sources=edges.sources,
                targets=edges.targets,
                weights=edges.weights,
            )
            partial.replace(path)
        return path

    def _measure(self, trial: Trial) -> Outcome:
        code = CHECKOUT
        if trial.solver == "released":
            code, trial = released_code(), replace(trial, solver="auto")
        try:
            process = subprocess.run(
                [sys.executable, "-m", "benchmarks.search.worker"],
                input=json.dumps(self._request(trial)),
                capture_output=True,
                text=True,
                timeout=2 * trial.time_limit + _SPARE_SECONDS,
                cwd=code,
                check=True,
            )
        except subprocess.TimeoutExpired:
            return Outcome(trial.time_limit, failure="it did not stop")
        except subprocess.CalledProcessError as error:
            print(error.stderr, file=sys.stderr)
            return Outcome(trial.time_limit, failure=f"exit status {error.returncode}")
        return Outcome(**json.loads(process.stdout.splitlines()[-1]))

    def _request(self, trial: Trial) -> dict[str, object]:
        graph_file = self.graph_file(trial.graph)
        problem: dict[str, object] = {
            "length": trial.length,
            "top_k": trial.top_k,
            "objective": objective_of(trial.graph),
        }
        if is_tour(trial.graph):
            with np.load(graph_file) as arrays:
                problem["start"], problem["end"] = map(arrays["keys"].tolist().index, TOUR_ENDS)
        return {
            "trial": asdict(trial),
            "problem": problem,
            "graph_file": str(graph_file.resolve()),
            "known_weight": self._known_weight(trial),
        }

    def _known_weight(self, trial: Trial) -> float | None:
        """What CP-SAT's graph is reduced with: the reference, or else what `auto` has found."""
        if (weight := self.reference_weight(trial.graph, trial.length)) is not None:
            return weight
        ours = self._outcomes.get(replace(trial, solver="auto"))
        return ours.weights[0] if ours and ours.weights else None

    def _record(self, trial: Trial, outcome: Outcome) -> None:
        self._outcomes[trial] = outcome
        self._stale.discard(trial)
        with self._log.open("a") as log:
            print(json.dumps({"trial": asdict(trial), "outcome": asdict(outcome)}), file=log)
        state = outcome.failure or ("proven" if outcome.is_proven else f"ratio {outcome.ratio:.3f}")
        print(
            f"{trial.solver} on {trial.graph}, length {trial.length}, top {trial.top_k}: "
            f"{outcome.seconds:.3f} s, {state}",
            file=sys.stderr,
        )
