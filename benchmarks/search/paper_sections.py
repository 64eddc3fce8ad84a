"""The paper's experiments."""

from collections.abc import Callable

import numpy as np

from benchmarks.search.lab import Lab
from benchmarks.search.plots import Lines, Plot
from benchmarks.search.section import Section, best_weight, figure, known_weight, table
from benchmarks.search.trial import Outcome, Trial

SHORT_LIMIT = 3.0
LENGTHS = {
    "cora": (2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 16),
    "bay": (2, 3, 5, 7, 10, 15, 20, 25, 30, 36, 50),
    "lastfm": (2, 4, 7, 10, 12, 15),
    "radio": (2, 4, 8, 10, 12, 15),
}
VARIANTS = ("heavypath", "heavypath-eager", "heavypath-plain")
EXACT = (*VARIANTS, "rank-join", "dp", "dfs")

_SHORT_LENGTH = {"cora": 4, "bay": 5, "lastfm": 7}
_TOP_KS = (1, 10, 100)
_LONG_LENGTHS = {"cora": (10, 25, 50, 69)} | dict.fromkeys(
    ("bay", "lastfm", "radio"), (10, 20, 50, 100)
)
_HEURISTIC_LIMIT = 20.0
_HEURISTIC_CAP = 100_000
_CAPS = (10, 100, 1_000, 5_000, 50_000, 250_000, 1_000_000)


def by_length(lab: Lab, solver: str, graph: str, limit: float = SHORT_LIMIT) -> dict[int, Outcome]:
    """The lengths that a solver finishes."""
    trials = [Trial(solver, graph, length, limit) for length in LENGTHS[graph]]
    return {trial.length: outcome for trial, outcome in lab.series(trials).items()}


def length_panels(
    lab: Lab, solvers: tuple[str, ...], measure: Callable[[Outcome], float]
) -> dict[str, Lines]:
    return {
        graph: {
            solver: [(length, measure(o)) for length, o in by_length(lab, solver, graph).items()]
            for solver in solvers
        }
        for graph in LENGTHS
    }


def lengths(lab: Lab) -> Section:
    longest = [
        [solver, *(max(by_length(lab, solver, graph), default="none") for graph in LENGTHS)]
        for solver in EXACT
    ]
    joins = (*VARIANTS, "rank-join")
    return Section(
        "The paper's exact algorithms against length",
        [
            "`heavypath` is the product's: the random access strategy, and lazy random access. "
            "`heavypath-eager` has only the strategy, as in the paper, and `heavypath-plain` has "
            "neither. Each line ends at the last length finished with a "
            f"{SHORT_LIMIT * lab.scale:g} s limit, of which HeavyPath keeps a fifth in reserve.",
            Plot(
                "time_by_length",
                "length",
                "seconds",
                length_panels(lab, EXACT, lambda o: o.seconds),
            ),
            table(["Longest length finished", *LENGTHS], longest),
            "Work is counted alike for all: every edge looked at, and every path made of a shorter "
            "one, duplicates and Rank Join's partial joins included. The strategy reads the same "
            "edges as the plain variant, so their lines coincide.",
            Plot(
                "edge_reads",
                "length",
                "edge reads",
                length_panels(lab, joins, lambda o: o.edge_reads),
            ),
            Plot(
                "paths_built",
                "length",
                "paths built",
                length_panels(lab, joins, lambda o: o.paths_built),
            ),
        ],
    )


def strategy(lab: Lab) -> Section:
    rows = []
    for graph in LENGTHS:
        series = [by_length(lab, variant, graph) for variant in reversed(VARIANTS)]
        for length in sorted(set.intersection(*map(set, series)))[-2:]:
            outcomes = [finished[length] for finished in series]
            cells = (f"{figure(o.seconds)} s, {o.paths_built:,} paths" for o in outcomes)
            rows.append([graph, length, *cells])
    return Section(
        "The random access strategy, and lazy random access",
        [
            "Time and paths built, at the two longest lengths that all three variants finish.",
            table(["Graph", "Length", "Neither", "Strategy", "Strategy and lazy"], rows),
        ],
    )


def top_k(lab: Lab) -> Section:
    def line(solver: str, graph: str, length: int) -> list[tuple[float, float]]:
        trials = [Trial(solver, graph, length, SHORT_LIMIT, top_k=k) for k in _TOP_KS]
        return [(trial.top_k, outcome.seconds) for trial, outcome in lab.series(trials).items()]

    panels = {
        f"{graph}, length {length}": {s: line(s, graph, length) for s in (*VARIANTS, "rank-join")}
        for graph, length in _SHORT_LENGTH.items()
    }
    text = "A point is missing where the search did not finish."
    return Section("Time against k", [text, Plot("time_by_k", "k", "seconds", panels, log_x=True)])


def thresholds(lab: Lab) -> Section:
    def line(solver: str, graph: str, length: int) -> list[tuple[float, float]]:
        trace = lab.run(Trial(solver, graph, length, SHORT_LIMIT)).thresholds
        return [(max(1, reads), threshold) for reads, threshold in trace]

    panels = {
        f"{graph}, length {length}": {
            s: line(s, graph, length) for s in ("heavypath", "heavypath-eager", "rank-join")
        }
        for graph, length in (("cora", 3), ("cora", 4), ("bay", 7))
    }
    return Section(
        "Threshold decay",
        [
            "The stopping threshold until the search ends or its time does. On bay it is a least "
            "cost, so it rises.",
            Plot("thresholds", "edge reads", "threshold", panels, log_x=True, y_axis="steps"),
        ],
    )


def ratios(lab: Lab) -> Section:
    def run(solver: str, graph: str, length: int, cap: int = _HEURISTIC_CAP) -> Outcome:
        return lab.run(Trial(solver, graph, length, _HEURISTIC_LIMIT, max_buffered=cap))

    solvers = ("heuristic", "greedy")
    rows = [
        [graph, length, known_weight(lab.reference_weight(graph, length))]
        + [
            cell
            for outcome in (run(solver, graph, length) for solver in solvers)
            for cell in (best_weight(outcome), f"{outcome.ratio:.3f}", figure(outcome.seconds))
        ]
        for graph, long_lengths in _LONG_LENGTHS.items()
        for length in long_lengths
    ]
    against_length: dict[str, Lines] = {
        graph: {
            s: [(length, run(s, graph, length).ratio) for length in long_lengths] for s in solvers
        }
        for graph, long_lengths in _LONG_LENGTHS.items()
    }
    against_cap: dict[str, Lines] = {
        "cora, length 25": {
            "heuristic": [(c, run("heuristic", "cora", 25, c).ratio) for c in _CAPS]
        }
    }
    header = [
        "Graph",
        "Length",
        "Reference",
        "Heuristic",
        "Ratio",
        "Seconds",
        "Greedy",
        "Ratio",
        "Seconds",
    ]
    return Section(
        "The heuristic's ratio",
        [
            f"The certified ratio, with C = {_HEURISTIC_CAP:,}.",
            Plot("ratio_by_length", "length", "ratio", against_length, y_axis="ratio"),
            table(header, rows),
            _in_the_papers_units(lab, run("heuristic", "bay", 100), 100),
            Plot(
                "ratio_by_cap", "C (max_buffered)", "ratio", against_cap, log_x=True, y_axis="ratio"
            ),
        ],
    )


def _in_the_papers_units(lab: Lab, outcome: Outcome, length: int) -> str:
    if not outcome.weights:
        return f"On bay the heuristic found no path of length {length}."
    with np.load(lab.graph_file("bay")) as arrays:
        w_max = arrays["weights"].max()
    ratio = (length - outcome.weights[0] / w_max) / (length - outcome.bounds[0] / w_max)
    return (
        f"Ratios on bay compare costs. In the paper's weights, 1 - w / w_max, the ratio of "
        f"{outcome.ratio:.3f} at length {length} would read {ratio:.3f}."
    )
