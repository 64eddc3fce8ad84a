"""Measure the searches side by side, check their answers, and write the tables and plots.

Outcomes are kept in the scratch folder, so an interrupted run resumes. Exit status 1 means a
wrong answer. The folder of the graphs is described in docs/benchmarks/data.md.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks.data import DATA, VARIABLE, require
from benchmarks.search import auto_sections, paper_sections
from benchmarks.search.instances import FILES
from benchmarks.search.lab import Lab, NotMeasuredError
from benchmarks.search.page import faults, write_page

PARTS = {
    "optimal": auto_sections.optimal,
    "best-known": auto_sections.best_known,
    "further": auto_sections.further,
    "varied": auto_sections.varied,
    "quick": auto_sections.quick,
    "heavypath": auto_sections.against_heavy_path,
    "cp-sat": auto_sections.against_cp_sat,
    "lengths": paper_sections.lengths,
    "top-k": paper_sections.top_k,
    "thresholds": paper_sections.thresholds,
    "strategy": paper_sections.strategy,
    "ratios": paper_sections.ratios,
}


def main() -> int:
    options = _options()
    require((file for graph, file in FILES.items() if graph != "six_songs"), options.data)
    lab = Lab(options.data, options.scratch, scale=options.scale, again=options.again)
    for name in options.only:
        PARTS[name](lab)

    lab.is_measuring = False
    sections, missing = [], []
    for name, part in PARTS.items():
        try:
            sections.append(part(lab))
        except NotMeasuredError:
            missing.append(name)
    print(write_page(lab, sections, missing, options.out))
    for line in (wrong := faults(lab)):
        print(line, file=sys.stderr)
    return 1 if wrong else 0


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.search", description=__doc__)
    add = parser.add_argument
    add(
        "--only",
        nargs="*",
        choices=PARTS,
        default=PARTS,
        help="parts to measure; none only renders",
    )
    add("--again", action="store_true", help="measure anew what the scratch folder already has")
    add("--scale", type=float, default=1.0, help="multiplies every time limit, for a quick look")
    add("--data", type=Path, default=DATA, help=f"the data folder, instead of {VARIABLE}")
    add(
        "--scratch", type=Path, default=Path(tempfile.gettempdir()) / "recommender-search-benchmark"
    )
    add("--out", type=Path, default=Path(__file__).parents[2] / "docs" / "benchmarks")
    options = parser.parse_args()
    if not options.scale > 0:
        parser.error("--scale must be above 0")
    return options


if __name__ == "__main__":
    sys.exit(main())
