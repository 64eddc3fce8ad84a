"""The report into a file. This module loads without the extra `report`, to say what is missing."""

from importlib.util import find_spec
from pathlib import Path

from recommender.errors import InputError
from recommender.formats.export.destinations import explaining_failure, replacing_file
from recommender.formats.report.contents import Report


def require_libraries() -> None:
    if missing := [name for name in ("jinja2", "matplotlib") if find_spec(name) is None]:
        raise InputError(
            "The report needs the extra `report`."
            f" Install what is missing of it with `pip install {' '.join(missing)}`."
        )


def write_report(report: Report, out: Path) -> None:
    from recommender.formats.report.page import render_page

    page = render_page(report)
    with explaining_failure(out), replacing_file(out) as stream:
        stream.write(page)
