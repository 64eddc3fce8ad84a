"""`auto` against the reference, the clock, HeavyPath and CP-SAT, and the targets it is held to."""

from statistics import geometric_mean

from benchmarks.search.audit import fault, is_at_least
from benchmarks.search.instances import TOURS, Reference
from benchmarks.search.lab import Lab
from benchmarks.search.paper_sections import LENGTHS, SHORT_LIMIT, length_panels
from benchmarks.search.plots import Plot
from benchmarks.search.section import Section, Target, best_weight, figure, table, yes_or_no
from benchmarks.search.trial import Outcome, Trial

LIMIT = 60.0
_QUICK_LIMIT = 2.0
_DICE_GRAPHS = ("lastfm", "radio")
_FURTHER = {"lastfm": (13, 14, 15, 16, 18, 20), "radio": (22, 25, 30)}
_SPEED_UPS = {"cora": 100, "bay": 30}


def optimal(lab: Lab) -> Section:
    rows = _on_references(lab, _references(lab, is_optimal=True))
    tours = _on_references(lab, list(TOURS))
    return Section(
        "`auto` on the proven optima",
        [_reference_table(rows | tours)],
        [
            _all_proven(lab, "Proves every optimal reference row, with all its ranks", rows),
            _all_proven(lab, "Proves the three TSPLIB optima", tours),
        ],
    )


def best_known(lab: Lab) -> Section:
    rows = _on_references(lab, _references(lab, is_optimal=False))
    matched = sum(
        bool(outcome.weights) and is_at_least(row.graph, outcome.weights[0], row.weights[0])
        for row, outcome in rows.items()
    )
    ratio = min(outcome.ratio for row, outcome in rows.items() if row.graph in _DICE_GRAPHS)
    return Section(
        "`auto` on the best known answers",
        [_reference_table(rows)],
        [
            Target(
                "At least as good on each best-known row",
                f"{matched} of {len(rows)}",
                matched == len(rows),
            ),
            Target(
                "A certified ratio of 0.93 on those of lastfm and radio",
                f"at least {ratio:.3f}",
                ratio >= 0.93,
            ),
        ],
    )


def further(lab: Lab) -> Section:
    rows, targets = [], []
    for graph, lengths in _FURTHER.items():
        proven = lab.series([Trial("auto", graph, length, LIMIT) for length in lengths])
        rows += [[graph, t.length, best_weight(o), figure(o.seconds)] for t, o in proven.items()]
        reached = f"to {lengths[len(proven) - 1]}" if proven else f"not at {lengths[0]}"
        goal = f"Pushes the proofs on {graph} toward length {lengths[-1]}"
        targets.append(Target(goal, reached, bool(proven)))
    return Section(
        "Optima beyond the reference",
        [
            "Each graph's lengths, up to the first that is not proven.",
            table(["Graph", "Length", "Optimum", "Seconds"], rows),
        ],
        targets,
    )


def quick(lab: Lab) -> Section:
    rows, gaps = [], []
    for graph in _DICE_GRAPHS:
        for length in (20, 50, 100):
            outcome = lab.run(Trial("auto", graph, length, _QUICK_LIMIT))
            gaps.append(
                max(outcome.weights, default=0) / lab.references[graph, length].weights[0] - 1
            )
            rows.append(
                [
                    graph,
                    length,
                    best_weight(outcome),
                    f"{gaps[-1]:+.2%}",
                    f"{outcome.ratio:.3f}",
                    figure(outcome.seconds),
                ]
            )
    return Section(
        f"`auto` with a {_QUICK_LIMIT * lab.scale:g} s limit",
        [table(["Graph", "Length", "Weight", "Against the reference", "Ratio", "Seconds"], rows)],
        [
            Target(
                "Within 2% of the reference in 2 s",
                f"{min(gaps):+.2%} at worst",
                min(gaps) >= -0.02,
            )
        ],
    )


def against_heavy_path(lab: Lab) -> Section:
    rows, targets = [], []
    for graph, wanted in _SPEED_UPS.items():
        goal = f"{wanted}x faster than HeavyPath at its longest length on {graph}"
        finished = lab.series(
            [Trial("heavypath", graph, length, LIMIT) for length in LENGTHS[graph]]
        )
        if not finished:
            targets.append(Target(goal, "HeavyPath finished no length", False))
            continue
        trial, slow = finished.popitem()
        fast = _seconds(lab, lab.run(Trial("auto", graph, trial.length, LIMIT)))
        speed_up = slow.seconds / fast
        rows.append(
            [graph, trial.length, figure(slow.seconds), figure(fast), f"{figure(speed_up)}x"]
        )
        targets.append(
            Target(goal, f"{figure(speed_up)}x at length {trial.length}", speed_up >= wanted)
        )
    panels = length_panels(lab, ("auto", "heavypath"), lambda outcome: outcome.seconds)
    return Section(
        "`auto` against HeavyPath",
        [
            "At the longest length that HeavyPath finishes within the default limits. It runs in "
            "its fastest variant and gets its indexes free, while `auto` pays for its own.",
            table(["Graph", "Length", "HeavyPath, s", "`auto`, s", "Speed-up"], rows),
            f"With a {SHORT_LIMIT * lab.scale:g} s limit:",
            Plot("auto_by_length", "length", "seconds", panels),
        ],
        targets,
    )


def against_cp_sat(lab: Lab) -> Section:
    rows, speed_ups = [], []
    for row in (*_references(lab, is_optimal=True), *TOURS):
        rival, ours = (lab.run(Trial(s, row.graph, row.length, LIMIT)) for s in ("cp-sat", "auto"))
        speed_ups.append(_seconds(lab, rival) / _seconds(lab, ours))
        times = (figure(o.seconds) if o.is_proven else "time-out" for o in (rival, ours))
        rows.append(
            [row.graph, row.length, best_weight(rival), *times, f"{figure(speed_ups[-1])}x"]
        )
    least, mean = min(speed_ups), geometric_mean(speed_ups)
    return Section(
        "`auto` against CP-SAT",
        [
            "Time to prove the best path, on every proven optimum of the reference, and on the "
            "tours. A time-out counts as the limit.",
            "CP-SAT has two workers, `max_lp` and `default_lp`; its own choice for two is far "
            "slower here. The model is a circuit, with a depot to close the path and a "
            "loop for each node left out. Fractional weights are rounded to nine decimals. It gets "
            "a graph reduced with the help of the optimum, which `auto` is not told: an edge is "
            "dropped if it falls short of the optimum even when every other edge is the graph's "
            "best, and so is any component that is then too small. Both pay for reducing the "
            "graph, but building CP-SAT's model is not timed.",
            table(["Graph", "Length", "CP-SAT's best", "CP-SAT, s", "`auto`, s", "Speed-up"], rows),
        ],
        [
            Target(
                "Slower than CP-SAT on no instance",
                f"{figure(least)}x at worst, of {len(rows)}",
                least >= 1,
            ),
            Target("10x faster than CP-SAT in the geometric mean", f"{figure(mean)}x", mean >= 10),
        ],
    )


def _seconds(lab: Lab, outcome: Outcome) -> float:
    return outcome.seconds if outcome.is_proven else LIMIT * lab.scale


def _references(lab: Lab, *, is_optimal: bool) -> list[Reference]:
    rows = lab.references.values()
    return [row for row in rows if row.graph in LENGTHS and row.is_optimal == is_optimal]


def _on_references(lab: Lab, rows: list[Reference]) -> dict[Reference, Outcome]:
    return {r: lab.run(Trial("auto", r.graph, r.length, LIMIT, top_k=len(r.weights))) for r in rows}


def _all_proven(lab: Lab, goal: str, rows: dict[Reference, Outcome]) -> Target:
    proven = sum(outcome.is_proven and not fault(outcome, row) for row, outcome in rows.items())
    slowest = max(_seconds(lab, outcome) for outcome in rows.values())
    measured = f"{proven} of {len(rows)}, the slowest in {figure(slowest)} s"
    return Target(goal, measured, proven == len(rows))


def _reference_table(rows: dict[Reference, Outcome]) -> str:
    return table(
        ["Graph", "Length", "k", "Reference", "Found", "Proven", "Ratio", "Seconds", "Peak MB"],
        (
            [
                row.graph,
                row.length,
                len(row.weights),
                f"{row.weights[0]:.8g}",
                best_weight(outcome),
                yes_or_no(outcome.is_proven),
                f"{outcome.ratio:.3f}",
                figure(outcome.seconds),
                round(outcome.peak_bytes / 1e6),
            ]
            for row, outcome in rows.items()
        ),
    )
