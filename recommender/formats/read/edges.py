"""Files of edges. Self-loops and repeats pass through: the graph decides what they mean."""

from pathlib import Path

import numpy as np
import pyarrow as pa

from recommender.formats.read import names
from recommender.formats.read.arrays import repeats, share_matching
from recommender.formats.read.batch import Batch, FileContext
from recommender.formats.read.log import quoted
from recommender.formats.read.options import ReadOptions
from recommender.formats.read.reading import Reading
from recommender.formats.read.roles.columns import Columns, is_unnamed
from recommender.formats.read.rows import Rows, joined_key
from recommender.formats.read.values.numbers import NUMBER, Floats, Numbers

_SAMPLE = 20_000


def read_edges(path: Path | str, options: ReadOptions) -> Reading:
    """Batches of `source`, `target` and `weight`, which is finite and not negative."""
    return Reading(path, "edges", options, _Edges)


class _Edges:
    def __init__(self, rows: Rows, options: ReadOptions, file: FileContext) -> None:
        if _is_matrix(rows):
            raise rows.log.error(
                "it is a matrix, with a row and a column for each item. "
                "Save it as a list, with a row for each edge: source, target, weight."
            )
        self._columns = columns = _choose_columns(rows, options)
        columns.report()
        self._weights = Numbers(", ".join(columns["weight"]), options.decimal)
        self.shape = "edges with weights" if columns["weight"] else "edges without weights"
        if not columns["weight"]:
            rows.log.note("There is no weight column: every edge weighs 1.")
            _note_repeated_pairs(rows, [*columns["source"], *columns["target"]])

    def convert(self, rows: Rows) -> Batch:
        ends = {
            role: rows.require(rows.key(self._columns[role]), self._columns[role])
            for role in ("source", "target")
        }
        return Batch(rows.keep({**ends, "weight": pa.array(self._read_weights(rows))}))

    def finish(self) -> None:
        """Each edge stands alone."""

    def _read_weights(self, rows: Rows) -> Floats:
        if not self._columns["weight"]:
            return np.ones(len(rows))
        (name,) = self._columns["weight"]
        text = rows.require(rows.text(name), [name])
        weights = self._weights.read(rows)
        rows.reject(weights < 0, lambda row: f"{name} is {quoted(text[row])}, which is negative")
        return np.abs(weights)  # for -0


def _note_repeated_pairs(rows: Rows, ends: list[str]) -> None:
    if len(ends) == 2 and repeats(joined_key([rows.text(n)[:_SAMPLE] for n in ends])).any():
        steps = ",".join(str(rows.names.index(n) + 1) if is_unnamed(n) else n for n in ends)
        rows.log.note(
            "Some pairs repeat, but each is one edge. For repeats to count, use import sessions "
            f"--steps {quoted(steps)}."
        )


def _is_matrix(rows: Rows) -> bool:
    corner, *others = rows.names
    return len(rows) == len(others) > 2 and rows.text(corner).to_pylist() == others


def _choose_columns(rows: Rows, options: ReadOptions) -> Columns:
    """By name; or by place, where no more columns are left than roles."""
    columns = Columns(rows, "edges", options)
    usual = {"source": names.SOURCE, "target": names.TARGET, "weight": names.WEIGHT}
    for role in usual:
        columns.guess(role, usual[role])
    has_header = not all(map(is_unnamed, rows.names))
    spare = [
        name
        for name in columns.free
        if not (has_header and (is_unnamed(name) or names.plain(name) in ("id", "index")))
    ]
    open_roles = [role for role in usual if columns.is_open(role)]
    if len(spare) <= len(open_roles) or (open_roles[:2] == ["source", "target"] and not has_header):
        for role, name in zip(open_roles, spare[:2] if len(spare) > 3 else spare, strict=False):
            if role != "weight" or share_matching(rows.text(name)[:1000], NUMBER) > 0:
                columns.offer(role, name)
    for role in ("source", "target"):
        if not columns[role]:
            raise columns.unknown(role)
    if columns["source"] == columns["target"]:
        raise rows.log.error("--source and --target name the same column.")
    if columns.is_open("weight") and set(spare) & set(columns.free):
        raise columns.unknown("weight", ", or --weight none to give every edge weight 1")
    return columns
