"""Puts the sections together as search.md."""

import os
import platform
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

import psutil

from benchmarks.search.audit import fault
from benchmarks.search.instances import is_tour
from benchmarks.search.lab import Lab
from benchmarks.search.section import Section


def faults(lab: Lab) -> list[str]:
    return [
        f"{trial.solver} on {trial.graph} at length {trial.length}: {problem}"
        for trial, outcome in lab.used.items()
        if (problem := fault(outcome, lab.references.get((trial.graph, trial.length))))
    ]


def write_page(lab: Lab, sections: list[Section], missing: list[str], folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    findings = [finding for section in sections for finding in section.findings] + _costs(lab)
    blocks = ["# Search benchmark"]
    if findings:
        blocks.append("\n".join(f"- {finding}" for finding in findings))
    if missing:
        blocks.append(f"Not measured: {', '.join(missing)}.")
    blocks += ["## Method", *_method(lab)]
    for section in sections:
        blocks.append(f"## {section.title}")
        blocks += [b if isinstance(b, str) else b.save(folder) for b in section.blocks]
    page = folder / "search.md"
    page.write_text("\n\n".join(blocks) + "\n", encoding="utf-8")
    return page


_PACKAGES = ("numba", "highspy", "ortools")


def _method(lab: Lab) -> list[str]:
    packages = ", ".join(f"{name} {version(name)}" for name in _PACKAGES if find_spec(name))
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
        "on Chen et al.'s Yes.com playlists) and three tours from Reinelt's TSPLIB. "
        "[The data](data.md) has their sources.",
        _origin_of_references(lab),
        f"The paths of all {len(lab.used)} searches were weighed again, and held with their bounds "
        f"against the reference answers where there are any. Faults: {len(wrong) or 'none'}.",
        *(f"- {line}" for line in wrong),
    ]


def _origin_of_references(lab: Lab) -> str:
    if all(is_tour(graph) for graph, _ in lab.references):
        return (
            "The data folder had no `reference.csv`, which is not public. The only reference "
            "answers are TSPLIB's published optima for the tours, and CP-SAT's graph is reduced "
            "with the weight that `auto` found."
        )
    return (
        "The reference answers for the tours are TSPLIB's published optima. The others come from "
        "`reference.csv`, which is not public: its optima were proven by branch and bound or by "
        "HiGHS, and its best known answers are unproven and can be beaten. Without that file the "
        "same searches run, and their reference columns are empty."
    )


def _costs(lab: Lab) -> list[str]:
    runs = {trial: outcome for trial, outcome in lab.used.items() if trial.solver == "auto"}
    if not runs:
        return []
    peak = max(outcome.peak_bytes for outcome in runs.values())
    overrun = max(0.0, *(o.seconds - trial.time_limit for trial, o in runs.items()))
    memory = f", and used at most {peak / 1e9:.2f} GB" if peak else ""
    return [f"`auto` ran at most {overrun:.2f} s over its time limit{memory}."]
