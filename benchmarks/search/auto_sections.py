"""`auto` against the reference, the clock, HeavyPath and CP-SAT."""

from collections.abc import Iterable
from statistics import geometric_mean

from benchmarks.search.audit import fault, is_at_least
from benchmarks.search.instances import SOLVED, TOURS, UNSOLVED, VARIED, Instance
from benchmarks.search.lab import Lab
from benchmarks.search.paper_sections import LENGTHS, SHORT_LIMIT, length_panels
from benchmarks.search.plots import Plot
from benchmarks.search.section import Section, best_weight, figure, known_weight, table, yes_or_no
from benchmarks.search.trial import Outcome, Trial

LIMIT = 60.0
_QUICK_LIMIT = 2.0
_VARIED_LIMIT = 30.0
_QUICK_LENGTHS = (20, 50, 100)
_DICE_GRAPHS = ("lastfm", "radio")
_FURTHER = {"lastfm": (*range(13, 23), 24, 26), "radio": (22, 25, 30, 35, 40)}
_HEAVY_PATH_GRAPHS = ("cora", "bay")
_TOURS = tuple(Instance(tour.graph, tour.length) for tour in TOURS)


def optimal(lab: Lab) -> Section:
    rows, tours = _run(lab, SOLVED), _run(lab, _TOURS)
    return Section(
        "`auto` on the proven optima",
        [_reference_table(lab, rows | tours)],
        [
            "`auto`, the default search, proved every rank asked for on "
            f"{_proofs(lab, rows, 'instances with a known optimum')}, and on "
            f"{_proofs(lab, tours, 'TSPLIB tours')}."
        ],
    )


def best_known(lab: Lab) -> Section:
    rows = _run(lab, UNSOLVED)
    ratios = (
        f"{min(o.ratio for row, o in rows.items() if row.graph == graph):.3f} on {graph}"
        for graph in dict.fromkeys(row.graph for row in rows)
    )
    finding = (
        f"Of {len(rows)} longer instances it proved {sum(o.is_proven for o in rows.values())}. "
        "Its certified ratio, the lesser of its weight and its bound over the greater, was at "
        f"least {_listed(ratios)}."
    )
    matches = [
        bool(outcome.weights) and is_at_least(row.graph, outcome.weights[0], known)
        for row, outcome in rows.items()
        if (known := lab.reference_weight(row.graph, row.length)) is not None
    ]
    if matches:
        finding += f" It equalled or beat the best known answer on {sum(matches)} of them."
    return Section("`auto` on the best known answers", [_reference_table(lab, rows)], [finding])


def further(lab: Lab) -> Section:
    rows, reached = [], []
    for graph, lengths in _FURTHER.items():
        proven = lab.series([Trial("auto", graph, length, LIMIT) for length in lengths])
        rows += [[graph, t.length, best_weight(o), figure(o.seconds)] for t, o in proven.items()]
        if proven:
            trial, outcome = proven.popitem()
            reached.append(f"length {trial.length} on {graph} ({figure(outcome.seconds)} s)")
        else:
            reached.append(f"less than length {lengths[0]} on {graph}")
    return Section(
        "Optima beyond the reference",
        [
            "Each graph's lengths, up to the first that is not proven.",
            table(["Graph", "Length", "Optimum", "Seconds"], rows),
        ],
        [f"On the music graphs its proofs reached {_listed(reached)}."],
    )


def varied(lab: Lab) -> Section:
    rows, on_roads = [], []
    for graph, length, _ in VARIED:
        outcome = lab.run(Trial("auto", graph, length, _VARIED_LIMIT))
        figures = best_weight(outcome), f"{outcome.ratio:.3f}", figure(outcome.seconds)
        rows.append([graph, length, *figures])
        on_roads += [outcome.ratio] if graph.startswith("bay") else []
    limit = f"{_VARIED_LIMIT * lab.scale:g} s"
    return Section(
        "`auto` on other parts and orderings",
        [
            "The graphs with their nodes renumbered at random, and the four quarters of bay by "
            f"node number. The limit is {limit}.",
            table(["Graph", "Length", "Weight", "Ratio", "Seconds"], rows),
        ],
        [
            f"On bay renumbered and on its quarters, it certified {min(on_roads):.3f} to "
            f"{max(on_roads):.3f} at length 150 in {limit}."
        ],
    )


def quick(lab: Lab) -> Section:
    rows, ratios = [], []
    for graph in _DICE_GRAPHS:
        for length in _QUICK_LENGTHS:
            outcome = lab.run(Trial("auto", graph, length, _QUICK_LIMIT))
            known = lab.reference_weight(graph, length)
            ratios.append(outcome.ratio)
            rows.append(
                [
                    graph,
                    length,
                    best_weight(outcome),
                    f"{max(outcome.weights, default=0) / known - 1:+z.2%}" if known else "",
                    f"{outcome.ratio:.3f}",
                    figure(outcome.seconds),
                ]
            )
    limit = f"a {_QUICK_LIMIT * lab.scale:g} s limit"
    return Section(
        f"`auto` with {limit}",
        [table(["Graph", "Length", "Weight", "Against the reference", "Ratio", "Seconds"], rows)],
        [
            f"With {limit} it certified a ratio of at least {min(ratios):.3f} on "
            f"{_listed(_DICE_GRAPHS)}, at lengths {_listed(map(str, _QUICK_LENGTHS))}."
        ],
    )


def against_heavy_path(lab: Lab) -> Section:
    rows, speed_ups = [], []
    for graph in _HEAVY_PATH_GRAPHS:
        finished = lab.series(
            [Trial("heavypath", graph, length, LIMIT) for length in LENGTHS[graph]]
        )
        if not finished:
            rows.append([graph, "none", "", "", ""])
            continue
        trial, slow = finished.popitem()
        fast = _seconds(lab, lab.run(Trial("auto", graph, trial.length, LIMIT)))
        speed_up = f"{figure(slow.seconds / fast)}x"
        rows.append([graph, str(trial.length), figure(slow.seconds), figure(fast), speed_up])
        speed_ups.append(f"{speed_up} as fast on {graph} (length {trial.length})")
    longest = "At the longest length that the paper's HeavyPath finishes"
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
        [f"{longest}, `auto` was {_listed(speed_ups)}."] if speed_ups else [],
    )


def against_cp_sat(lab: Lab) -> Section:
    rows, speed_ups, time_outs = [], [], 0
    for row in (*SOLVED, *_TOURS):
        # `auto` goes first: without a reference, its weight is what reduces CP-SAT's graph.
        ours, rival = (lab.run(Trial(s, row.graph, row.length, LIMIT)) for s in ("auto", "cp-sat"))
        time_outs += not rival.is_proven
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
            f"Over {len(rows)} proofs it was {figure(mean)}x as fast as CP-SAT in the geometric "
            f"mean, and {figure(least)}x at worst. CP-SAT ran out of time on {time_outs}, which "
            "count as the limit."
        ],
    )


def _seconds(lab: Lab, outcome: Outcome) -> float:
    return outcome.seconds if outcome.is_proven else LIMIT * lab.scale


def _listed(parts: Iterable[str]) -> str:
    *others, last = parts
    return f"{', '.join(others)} and {last}" if others else last


def _run(lab: Lab, rows: Iterable[Instance]) -> dict[Instance, Outcome]:
    return {r: lab.run(Trial("auto", r.graph, r.length, LIMIT, top_k=r.top_k)) for r in rows}


def _proofs(lab: Lab, rows: dict[Instance, Outcome], kind: str) -> str:
    proven = sum(
        outcome.is_proven and not fault(outcome, lab.references.get((row.graph, row.length)))
        for row, outcome in rows.items()
    )
    slowest = max(_seconds(lab, outcome) for outcome in rows.values())
    return f"{proven} of {len(rows)} {kind} (the slowest took {figure(slowest)} s)"


def _reference_table(lab: Lab, rows: dict[Instance, Outcome]) -> str:
    return table(
        ["Graph", "Length", "k", "Reference", "Found", "Proven", "Ratio", "Seconds", "Peak MB"],
        (
            [
                row.graph,
                row.length,
                row.top_k,
                known_weight(lab.reference_weight(row.graph, row.length)),
                best_weight(outcome),
                yes_or_no(outcome.is_proven),
                f"{outcome.ratio:.3f}",
                figure(outcome.seconds),
                round(outcome.peak_bytes / 1e6),
            ]
            for row, outcome in rows.items()
        ),
    )
