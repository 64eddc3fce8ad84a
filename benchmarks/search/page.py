"""Puts the sections together as search.md."""

import os
import platform
from importlib.metadata import version
from pathlib import Path

import psutil

from benchmarks.search.audit import fault
from benchmarks.search.lab import Lab
from benchmarks.search.section import Section, Target, table

_MAX_BYTES = 4e9


def faults(lab: Lab) -> list[str]:
    return [
        f"{trial.solver} on {trial.graph} at length {trial.length}: {problem}"
        for trial, outcome in lab.used.items()
        if (problem := fault(outcome, lab.references.get((trial.graph, trial.length))))
    ]


def write_page(lab: Lab, sections: list[Section], missing: list[str], folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    targets = [target for section in sections for target in section.targets] + _limit_targets(lab)
    blocks = ["# Search benchmark", *_method(lab)]
    if missing:
        blocks.append(f"Not measured: {', '.join(missing)}.")
    if targets:
        rows = ([t.goal, t.measured, "met" if t.is_met else "**missed**"] for t in targets)
        blocks += ["## Targets for `auto`", table(["Target", "Measured", "Verdict"], rows)]
    for section in sections:
        blocks.append(f"## {section.title}")
        blocks += [b if isinstance(b, str) else b.save(folder) for b in section.blocks]
    page = folder / "search.md"
    page.write_text("\n\n".join(blocks) + "\n", encoding="utf-8")
    return page


def _method(lab: Lab) -> list[str]:
    packages = ", ".join(f"{name} {version(name)}" for name in ("numba", "highspy", "ortools"))
    scaled = "" if lab.scale == 1 else f" **Every time limit was multiplied by {lab.scale:g}.**"
    wrong = faults(lab)
    return [
        "`python -m benchmarks.search` writes this page. What its figures mean for the paper's "
        "claims is in [the algorithms](../explanation/algorithms.md).",
        f"Measured on {os.cpu_count()} cores ({platform.machine()}) with "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, Python {platform.python_version()}, "
        f"{packages}. Each search has a process of its own, the graph in memory and a warm "
        "compilation cache. Times are search times; one under 0.3 s is the best of three. Unless "
        f"stated, k is 1 and the limit is 60 s. Paths on bay and the tours are lightest.{scaled}",
        "The graphs: cora (topics of McCallum et al.'s papers, in Šubelj and Bajec's version), bay "
        "(roads, 9th DIMACS Challenge), lastfm (Dice on HetRec 2011's listening data), radio (Dice "
        "on Chen et al.'s Yes.com playlists) and three tours from Reinelt's TSPLIB.",
        f"The paths of all {len(lab.used)} searches were weighed again, and held with their bounds "
        f"against the reference answers where there are any. Faults: {len(wrong) or 'none'}.",
        *(f"- {line}" for line in wrong),
    ]


def _limit_targets(lab: Lab) -> list[Target]:
    runs = {trial: outcome for trial, outcome in lab.used.items() if trial.solver == "auto"}
    if not runs:
        return []
    peak = max(outcome.peak_bytes for outcome in runs.values())
    late = sum(o.seconds > 1.1 * trial.time_limit + 1 for trial, o in runs.items())
    overrun = max(0.0, *(o.seconds - trial.time_limit for trial, o in runs.items()))
    return [
        Target("Under 4 GB", f"{peak / 1e9:.2f} GB at most", 0 < peak < _MAX_BYTES),
        Target("Stops within 10% + 1 s of its limit", f"{overrun:.2f} s over at most", not late),
    ]
