import logging
from pathlib import Path
from typing import Annotated

import typer

from recommender.cli.options import AsJson
from recommender.cli.output import print_json, print_line
from recommender.cli.playlists import certificate
from recommender.cli.reading import with_read_options
from recommender.formats.read.options import ReadOptions
from recommender.formats.text import regular_text
from recommender.paths.options import (
    DEFAULT_MAX_BUFFERED,
    DEFAULT_TIME_LIMIT,
    MAX_LENGTH,
    MAX_TOP_K,
    Aggregate,
    Algorithm,
    Objective,
)

logger = logging.getLogger(__name__)


@with_read_options("edges")
def solve(
    edges_file: Annotated[Path, typer.Argument(help="Weighted edges; - for standard input.")],
    length: Annotated[int, typer.Option(min=1, max=MAX_LENGTH, help="Edges in each path.")],
    top_k: Annotated[int, typer.Option(min=1, max=MAX_TOP_K, help="How many paths.")] = 1,
    algorithm: Annotated[Algorithm, typer.Option(help="How to search.")] = "auto",
    objective: Annotated[Objective, typer.Option(help="Which paths are best.")] = "heaviest",
    aggregate: Annotated[Aggregate, typer.Option(help="How edge weights combine.")] = "sum",
    directed: Annotated[bool, typer.Option("--directed", help="Edges go one way.")] = False,
    start: Annotated[str | None, typer.Option(metavar="KEY", help="The first item.")] = None,
    end: Annotated[str | None, typer.Option(metavar="KEY", help="The last item.")] = None,
    time_limit: Annotated[float, typer.Option(help="Seconds of search.")] = DEFAULT_TIME_LIMIT,
    gap: Annotated[float, typer.Option(help="Stop once the ratio reaches 1 - GAP.")] = 0.0,
    max_buffered: Annotated[
        int, typer.Option(min=1, help="Paths that HeavyPath may buffer.")
    ] = DEFAULT_MAX_BUFFERED,
    as_json: AsJson = False,
    *,
    read_options: ReadOptions,
) -> None:
    """Find the best paths in a file of edges. Needs no database."""
    from recommender.jit.cache import compiling_ahead
    from recommender.paths.find import find_in
    from recommender.pipeline.files import read_graph

    with compiling_ahead(*["paths.auto.search"] * (algorithm == "auto")):
        found = find_in(
            read_graph(edges_file, read_options, directed=directed, objective=objective),
            length,
            top_k,
            algorithm=algorithm,
            objective=objective,
            aggregate=aggregate,
            start=start and regular_text(start),  # as the reader does with keys
            end=end and regular_text(end),
            time_limit=time_limit,
            max_buffered=max_buffered,
            gap=gap,
        )
    if found.note:
        logger.warning("%s", found.note)
    if as_json:
        print_json(found.to_dict())
        return
    for path in found:
        proof = certificate(path)
        print_line(f"#{path.rank}: weight {path.weight:.10g}, {proof} ({path.algorithm})", "bold")
        print_line("  " + " > ".join(map(str, path.items)))
