"""Fill the templates. Autoescape keeps users' text from being markup."""

import base64
import hashlib
import re
import shlex
from collections.abc import Sequence
from datetime import datetime
from functools import partial
from importlib.resources import files
from typing import Any
from zoneinfo import ZoneInfo

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from recommender.formats import figures
from recommender.formats.playlist import Step
from recommender.formats.report import comparing
from recommender.formats.report.bins import RATIO_BANDS, median_degree
from recommender.formats.report.charts import degree_chart, weight_chart
from recommender.formats.report.contents import Published, Report, keys_of
from recommender.formats.report.finder import pack
from recommender.formats.report.route import route_drawing
from recommender.formats.report.terms import Terms, owner_name, proof_of, terms_of
from recommender.formats.report.turnover import change_of, turnover
from recommender.formats.text import printable
from recommender.formats.timetable import days_of, travel_note
from recommender.wording import counted

_STEPS_IN_ALL = 1_500  # shared by the lists that are shown in full
_STOPS_A_DAY = 60
_SHOWN_DAYS = 14
_NAMED_ITEMS = 250  # of the new ones, and of those gone; the search box has the rest


def render_page(report: Report) -> str:
    settings, published = report.run.settings, report.published
    zone = ZoneInfo(settings.get("timezone", "UTC"))
    terms = terms_of(settings, published.names.values() if published else ())

    def moment(time: datetime, form: str = "%b %Y, %H:%M %Z") -> str:
        local = time.astimezone(zone)
        # A zone with no abbreviation is written as a bare offset.
        return re.sub(r" (?=[+-]\d+$)", " UTC", f"{local.day} {local:{form}}")

    def route(steps: Sequence[Step], marks: Sequence[str] = ()) -> Markup | None:
        names = settings.get("graph.coordinates", ())
        places = [place for step in steps if (place := step.place(*names))]
        return route_drawing(places, marks) if len(places) == len(steps) else None

    environment = _environment()
    environment.filters.update(moment=moment, route=route)
    values = vars(report) | {"settings": settings, "terms": terms, "script": None}
    if published:
        values |= vars(published) | _on_lists(report, published, terms, zone)
    return environment.get_template("page.html").render(values)


def _on_lists(report: Report, published: Published, terms: Terms, zone: ZoneInfo) -> dict[str, Any]:
    owners = [change_of(each) for each in published.owners]
    finder = pack(owners, published.names, terms, zone)
    entered, left = turnover(finder.owners)
    shown_steps = _STEPS_IN_ALL // max(len(published.lists), 1)
    steps = [step for playlist in published.lists for step in playlist.steps[1:shown_steps]]
    if terms.has_trips:  # where a step with no edge weighs 0
        steps = [step for step in steps if step.step_weight]
    values = {
        "finder": finder,
        "changes": dict(owners),
        "owner_numbers": {owner.keys: number for number, owner in enumerate(owners)},
        "entered": entered,
        "left": left,
        "name_of": partial(owner_name, names=published.names),
        "command": f"recommender report {shlex.quote(report.job)} --out page.html",
        "named_items": _NAMED_ITEMS,
        "shown_days": _SHOWN_DAYS,
        "shown_stops": _STOPS_A_DAY,
        "shown_steps": shown_steps,
        "step_weights": [step.step_weight or 0.0 for step in steps],
        "has_support": any(step.support for step in steps),
        "ratio_bands": list(zip(RATIO_BANDS, published.ratio_counts, strict=True)),
    }
    if published.comparison:
        before, now = published.comparison.run.settings, report.run.settings
        values |= {
            "terms_before": terms_of(before),
            "changed_settings": comparing.changed_settings(before, now),
            "incomparable_by": comparing.incomparable_by(before, now),
        }
    is_cut = any(len(playlist.steps) > shown_steps for playlist in published.lists)
    if is_cut or sum(len(owner.lists) for owner in owners) > 1:
        script = (files(__package__) / "templates/finder.js").read_text(encoding="utf-8")
        digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
        values |= {"script": Markup(script), "script_hash": digest}
    return values


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("recommender.formats.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_as_text,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        bound_figure=figures.bound_figure,
        column=figures.column,
        counted=counted,
        days=days_of,
        duration=figures.duration,
        figure=figures.figure,
        guarantee=figures.guarantee,
        hours_and_minutes=figures.hours_and_minutes,
        share=figures.share,
        travel_note=travel_note,
        degree_chart=degree_chart,
        keys_of=keys_of,
        median_degree=median_degree,
        proof=proof_of,
        weight_chart=weight_chart,
    )
    return environment


def _as_text(value: Any) -> Any:
    """Neutralise control characters and bidirectional marks, which HTML escaping lets through."""
    return printable(value) if type(value) is str else value
