"""Fill the templates. Autoescape keeps users' text from being markup."""

import json
from collections.abc import Sequence
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from recommender.formats import figures
from recommender.formats.playlist import Step
from recommender.formats.report.bins import RATIO_BANDS, median_degree
from recommender.formats.report.charts import degree_chart, weight_chart
from recommender.formats.report.contents import Report, terms_of
from recommender.formats.report.route import route_drawing
from recommender.formats.text import printable
from recommender.formats.timetable import days_of, travel_note
from recommender.wording import counted

_SHOWN_STEPS = 60
_SHOWN_DAYS = 14


def render_page(report: Report) -> str:
    settings = report.run.flat_settings
    zone = ZoneInfo(settings.get("timezone", "UTC"))

    def moment(time: datetime, form: str = "%b %Y, %H:%M %Z") -> str:
        local = time.astimezone(zone)
        return f"{local.day} {local:{form}}"

    def route(steps: Sequence[Step], marks: Sequence[str] = ()) -> Markup | None:
        names = settings.get("graph.coordinates", ())
        places = [place for step in steps if (place := step.place(*names))]
        return route_drawing(places, marks) if len(places) == len(steps) else None

    steps = [step for shown in report.lists for step in shown.playlist.steps[1:_SHOWN_STEPS]]
    if report.has_trips:  # where a step with no edge weighs 0
        steps = [step for step in steps if step.step_weight]
    step_weights = [step.step_weight or 0.0 for step in steps]
    environment = _environment()
    environment.filters.update(moment=moment, route=route)
    return environment.get_template("page.html").render(
        vars(report),
        settings=settings,
        terms=terms_of(settings, report.has_trips),
        has_trips=report.has_trips,
        shown_days=_SHOWN_DAYS,
        shown_steps=_SHOWN_STEPS,
        step_weights=step_weights,
        largest_step=max(step_weights, default=0),
        has_support=any(step.support for step in steps),
        ratio_bands=list(zip(RATIO_BANDS, report.ratio_counts, strict=True)),
        changed_settings=_changed_settings(report),
    )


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
        median_degree=median_degree,
        weight_chart=weight_chart,
    )
    return environment


def _as_text(value: Any) -> Any:
    """Neutralise control characters and bidirectional marks, which HTML escaping lets through."""
    return printable(value) if type(value) is str else value


def _changed_settings(report: Report) -> dict[str, tuple[str, str]]:
    if report.comparison is None:
        return {}
    before, now = report.comparison.run.flat_settings, report.run.flat_settings
    return {
        key: (_setting(before.get(key)), _setting(now.get(key)))
        for key in sorted(before | now)
        if before.get(key) != now.get(key)
    }


def _setting(value: Any) -> str:
    return "not set" if value is None else json.dumps(value, ensure_ascii=False)
