"""Check a database, and a job on it, before a run does. Nothing is changed, or even started."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from recommender.catalogue import Catalogue
from recommender.errors import RecommenderError
from recommender.lists.audiences.registry import audience_for
from recommender.lists.feedback import Feedback
from recommender.lists.generate import tour_searches
from recommender.lists.plan import attribute_scores, compile_plan
from recommender.lists.profiles import NO_NODES
from recommender.lists.ranker.trees import lightgbm
from recommender.lists.rules.rulebook import Rulebook
from recommender.parallel import threads
from recommender.paths.graph import Graph
from recommender.pipeline.job.loading import load_job
from recommender.pipeline.job.settings import Job
from recommender.pipeline.running.checks import (
    lacking_items,
    lost_catalogue,
    require_storable_keys,
    sharp_falls,
    source_counts,
)
from recommender.pipeline.running.graph_plan import plan_graph
from recommender.pipeline.running.searching import inputs_of, node_catalogue
from recommender.store.runs.records import published_run
from recommender.store.server.checkup import Finding, check_database, check_server, check_timeouts
from recommender.store.server.connect import (
    configured_url,
    embedded_server,
    locate_database,
    unused_variables,
)
from recommender.store.server.database import GRANTED_BY, Database
from recommender.store.source.query import ROW_SECURITY
from recommender.store.source.reading import SourceData, other_server, read_source

MOST_PLAYS = 1_000_000


def examine(job_name: str | None, jobs_dir: Path | None, url: str | None) -> list[Finding]:
    findings: list[Finding] = []
    job = database = None
    with _noting(findings, "job file", "Mend the file."):
        job = load_job(job_name, jobs_dir) if job_name else None
    if job and (export := job.settings.publish.export):
        findings.append(_on_export_folder(Path(export.out)))
    with _noting(findings, "server", "Check RECOMMENDER_DATABASE_URL, or RECOMMENDER_HOME."):
        findings += () if configured_url(url) else _embedded()
        if found := _without_starting(url):
            findings += check_database(found)
            database = found
    if job and database:
        has_schema = any(each.check == "schema" and each.level == "ok" for each in findings)
        if has_schema or not job.settings.source.dataset:
            _check_job(database, job, findings, has_schema=has_schema)
            return findings
    if job:
        findings.append(Finding("source", "warning", "It was not checked.", "Mend the above."))
    return findings


@contextmanager
def _noting(findings: list[Finding], check: str, remedy: str) -> Iterator[None]:
    """What would end a run is a finding here. Many errors end with a better remedy of their own."""
    try:
        yield
    except RecommenderError as error:
        message, _, grant = str(error).partition(GRANTED_BY)
        findings.append(Finding(check, "problem", message, grant or remedy))


def _on_export_folder(out: Path) -> Finding:
    """A warning at worst, since a run publishes its lists even if their export fails."""
    needed = out if os.path.lexists(out) else out.parent
    if os.access(needed, os.R_OK | os.W_OK | os.X_OK) and needed.is_dir():
        return Finding("export", "ok", f"The lists can be written to {out}.")
    message = f"{needed} is not a folder that this user can write to."
    return Finding("export", "warning", message, "Mend it, or publish.export.out.")


def _embedded() -> Iterator[Finding]:
    server = embedded_server()
    if variables := ", ".join(unused_variables()):
        message = f"No URL is set, so commands use the embedded server and not {variables}."
        yield Finding("server", "warning", message, "Set RECOMMENDER_DATABASE_URL=postgresql://")
    server.require_our_major()
    for folder in server.other_majors:
        message = f"{folder} is another PostgreSQL version's, and is not used."
        yield Finding("server", "warning", message, "Remove it, if its data has been moved.")
    if not server.is_running:
        state = "is not running" if server.exists else "does not exist yet"
        message = f"The embedded server in {server.home} {state}."
        yield Finding("server", "warning", message, "Run `recommender db start`.")


def _without_starting(url: str | None) -> Database | None:
    if configured_url(url):
        return locate_database(url)
    server = embedded_server()
    return Database(server.parameters, is_embedded=True) if server.is_running else None


def _check_job(database: Database, job: Job, findings: list[Finding], *, has_schema: bool) -> None:
    with _noting(findings, "source", "Mend [source], or the data that it reads."):
        if other := other_server(job.settings.source):
            findings.append(check_server(other, "source server"))
            findings += check_timeouts(other, "source timeouts")
        cost_names = job.settings.rules.edge_costs.values()
        source = read_source(database, job.settings.source, MOST_PLAYS, cost_names=cost_names)
        counts = source_counts(source)
        is_whole = counts.get("plays", 0) < MOST_PLAYS * 0.9  # some plays may have been skipped
        read = ", ".join(f"{what.replace('_', ' ')} {count:,}" for what, count in counts.items())
        findings.append(Finding("source", "ok", f"Read {'' if is_whole else 'a sample: '}{read}."))
        findings += _on_notes(source.notes)
        if has_schema and is_whole:
            published = published_run(database, job.name)
            for fall in sharp_falls(counts, published):
                findings.append(Finding("source", "warning", fall, "See what has gone missing."))
            if lost := lost_catalogue(counts, job.settings, published):
                findings.append(Finding("source", "problem", lost, "Mend it, or run with --force."))
        with _noting(findings, "settings", "Change the setting, or have the source provide it."):
            findings += _check_settings(database, job, source, is_whole=is_whole)


def _on_notes(notes: list[str]) -> Iterator[Finding]:
    for note in notes:
        if note.startswith(ROW_SECURITY):
            remedy = (
                "See that the role's policy admits every row meant for it, or give it BYPASSRLS."
            )
            yield Finding("row security", "warning", note, remedy)
        else:
            yield Finding("source", "warning", note, "Mend the rows, or the query.")
    if not any(note.startswith(ROW_SECURITY) for note in notes):
        yield Finding("row security", "ok", "No policy applies to the queries.")


def _check_settings(
    database: Database, job: Job, source: SourceData, *, is_whole: bool
) -> Iterator[Finding]:
    """All that a run asks of its input, short of weighing the edges and searching."""
    settings, notes = job.settings, list[str]()
    keys = plan_graph(source, settings, notes.append, threads).keys
    require_storable_keys(database, job, source, keys)
    nodes = node_catalogue(settings, source, keys)
    # A sample of the plays may lack the items that these keys name.
    unnamed = settings.changed({"rules.include": [], "paths.start": None, "paths.end": None})
    plan = compile_plan(settings if is_whole else unnamed, nodes)
    no_edges = Graph(len(nodes), NO_NODES, NO_NODES, np.zeros(0))
    check = tour_searches if settings.tour else audience_for(settings.paths)
    check(inputs_of(settings, source, no_edges, nodes), plan)
    notes += plan.book.notes
    if source.feedback is not None:
        notes += _on_feedback(job, source, nodes, plan.book)
    attribute_scores(nodes, settings.scores)
    if settings.scores.ranker:
        lightgbm()
    for note in dict.fromkeys(notes):
        yield Finding("settings", "warning", note, "Mend the data, or the setting that is named.")
    if (lacking := lacking_items(nodes, settings)) and not settings.rules.known_only:
        yield Finding("settings", "warning", lacking, "Set rules.known_only = true.")
    yield Finding("settings", "ok", "The source has what the job's settings need.")


def _on_feedback(job: Job, source: SourceData, nodes: Catalogue, book: Rulebook) -> list[str]:
    if job.settings.graph.group_by:
        return ["Feedback is about items, so it is not used with graph.group_by."]
    listeners = source.history.user_keys if source.history else nodes.keys[:0]
    return Feedback.of(source.feedback, nodes, book, listeners).notes
