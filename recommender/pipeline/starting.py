"""Look at a source, and write a job that suits it."""

import logging
from pathlib import Path

from recommender.catalogue import Catalogue
from recommender.errors import InputError, RecommenderError
from recommender.formats.export.settings import absolute_folder
from recommender.formats.text import regular_text
from recommender.pipeline.job.cron import Cron
from recommender.pipeline.job.names import job_path
from recommender.pipeline.job.writing import require_new, write_job
from recommender.store.imports.datasets import require_dataset
from recommender.store.imports.library import has_library
from recommender.store.server.connect import database_exists, locate_database, open_database
from recommender.store.source.reading import read_source
from recommender.store.source.settings import SourceSettings
from recommender.tuning.options import Use
from recommender.tuning.suggestion.choice import Choice, Choices
from recommender.tuning.suggestion.choices import PLAYABLE_ONLY, choices_for, starting_choices
from recommender.tuning.suggestion.survey import Survey
from recommender.tuning.suggestion.tours import coordinates_of, tour_choices
from recommender.wording import counted

logger = logging.getLogger(__name__)

MOST_PLAYS = 2_000_000


def start_job(
    job: str,
    use: Use,
    *,
    dataset: str | None,
    sessions_query: str | None,
    items_query: str | None,
    jobs_dir: Path | None,
    database_url: str | None,
    feedback_query: str | None = None,
    travel_query: str | None = None,
    given: Choices | None = None,
) -> tuple[Path, str]:
    """The new file, and a sentence on what it is for. `given` are keys that the user has chosen."""
    path = job_path(job, jobs_dir)
    require_new(path)
    if dataset and sessions_query:
        raise InputError("Give --dataset or --sessions-query, not both.")
    if travel_query and use != "tours":
        raise InputError("--travel-query needs --for tours.")
    needs_no_dataset = sessions_query or (use == "tours" and items_query)
    named = {
        "dataset": dataset or (None if needs_no_dataset else path.stem),
        "sessions_query": sessions_query,
        "items_query": items_query,
        "feedback_query": feedback_query,
        "travel_query": travel_query,
    }
    keys = {key: regular_text(value) for key, value in named.items() if value}  # as a run reads

    settings = SourceSettings.model_validate(keys)
    if use == "tours":
        choices, summary = _for_tours(settings, database_url)
    elif (survey := _survey(settings, database_url)) is None:
        choices, summary = starting_choices(use), f"A starter for {use}, written without any plays."
    else:
        choices, summary = choices_for(survey, use), f"Settings for {use}, {_basis(survey)}."
    if use != "tours" and _has_library(settings, database_url):
        choices |= PLAYABLE_ONLY
    source = {f"source.{key}": Choice(value, "") for key, value in keys.items()}
    write_job(path, summary, source | choices | (given or {}))
    return path, summary


def delivery_choices(
    use: Use, out: Path | None, relative_to: Path | None, schedule: str | None
) -> Choices:
    """When the lists are made, and where their files go."""
    choices: Choices = {}
    if schedule is not None:
        try:
            Cron(schedule, "UTC").check()
        except ValueError as error:
            raise InputError(f"--schedule: {error}.") from None
        choices["schedule"] = Choice(schedule, "cron, in UTC unless timezone is set")
    if relative_to and not out:
        raise InputError("--relative-to needs --export.")
    if out:
        # Absolute, since a job file's own relative paths start at that file.
        folders = {"out": out, "relative_to": relative_to}
        export = {key: absolute_folder(str(it), Path()) for key, it in folders.items() if it}
        export = {"format": "ics" if use == "tours" else "m3u", **export}
        choices["publish.export"] = Choice(export, "written after each run")
    return choices


def _for_tours(settings: SourceSettings, database_url: str | None) -> tuple[Choices, str]:
    if settings.dataset and (obstacle := _obstacle(settings.dataset, database_url)):
        raise InputError(f"{obstacle} --for tours needs the places: `recommender import items`.")
    source = read_source(locate_database(database_url), settings, most_plays=MOST_PLAYS)
    if not len(source.catalogue):
        raise InputError("--for tours needs places: import them as items, or give --items-query.")
    places = Catalogue(source.catalogue.table.sort_by("item"))
    history = source.history and source.history.aligned(places.keys)
    history = history if history and len(history.sessions) else None
    visits = f" and {counted(len(history.sessions), 'session')}" if history else ""
    choices = tour_choices(places, history, has_travel=source.travel is not None)
    return choices, f"Settings for tours, chosen from {counted(len(places), 'place')}{visits}."


def _survey(settings: SourceSettings, database_url: str | None) -> Survey | None:
    """A dataset may be imported later, whereas a query has to work now."""
    if settings.dataset and (obstacle := _obstacle(settings.dataset, database_url)):
        logger.warning("%s", obstacle)
        return None
    source = read_source(locate_database(database_url), settings, most_plays=MOST_PLAYS)
    if source.history is None or source.edges is not None:
        why = "no plays" if source.edges is None else "ready-made edges, which are its graph"
        hint = " Its items are places: try --for tours." * bool(coordinates_of(source.catalogue))
        logger.warning("The source has %s.%s", why, hint)
        return None
    played = source.catalogue.aligned(source.history.item_keys)
    survey = Survey(
        source.history,
        Catalogue(played.table),
        source.is_ordered,
        is_curated=bool(settings.items_query),
        has_library=_has_library(settings, database_url),
    )
    if len(stray := survey.stray_times):
        logger.warning(
            "The settings ignore the time of %s dated in the future or far from the rest,"
            " such as %s.",
            counted(len(stray), "play"),
            stray[0].astype("datetime64[D]"),
        )
    return survey


def _has_library(settings: SourceSettings, database_url: str | None) -> bool:
    """An `items_query` takes the place of the library's songs."""
    if not settings.dataset or settings.items_query or _obstacle(settings.dataset, database_url):
        return False
    with open_database(database_url).snapshot() as connection:
        return has_library(connection, settings.dataset)


def _obstacle(dataset: str, database_url: str | None) -> str | None:
    """Why the dataset cannot be looked at, if it cannot."""
    if not database_exists(database_url):
        return "Nothing has been imported yet."
    try:
        with open_database(database_url).snapshot() as connection:
            require_dataset(connection, dataset)
    except RecommenderError as error:
        return str(error)
    return None


def _basis(survey: Survey) -> str:
    plays, sessions = len(survey.sessions.items), counted(len(survey.sessions), "session")
    seen = counted(plays, "play") if plays < MOST_PLAYS else f"the first {plays:,} plays"
    return f"chosen from {seen} of {counted(survey.sessions.item_count, 'item')} in {sessions}"
