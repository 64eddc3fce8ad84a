"""Products of sparse matrices that are never held whole: each row's best entries, or chosen ones.

SciPy would store every entry of a row, and a hit leads to much of the catalogue.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from recommender.cohesion.neighbours import SparseRows
from recommender.jit.kernels import Flags, Floats, Ints, inner, kernel, load_kernels, unsigned
from recommender.jit.selection import select_heaviest
from recommender.paths.node_lists import NodeLists


def rows_of(matrix: Any) -> SparseRows:
    """A SciPy matrix, in the form that kernels read."""
    rows = matrix.tocsr()
    return SparseRows(
        rows.indptr.astype(np.int64), rows.indices.astype(np.int32), rows.data.astype(np.float64)
    )


def columns_of(rows: SparseRows) -> NodeLists:
    return NodeLists(rows.first, rows.column)


def with_values(lists: NodeLists, values: Floats | None = None) -> SparseRows:
    """A row for each list, of ones unless `values` are given."""
    return SparseRows(*lists, np.ones(len(lists.node)) if values is None else values)


def greatest(lists: NodeLists, values: Floats) -> Floats:
    """Of each list's values, or 0 if it is empty."""
    found = np.maximum.reduceat(np.append(values, 0), lists.first[:-1])
    return np.where(np.diff(lists.first) > 0, found, 0)


@dataclass(frozen=True, eq=False)
class Product:
    """`left @ right`, with `width` columns. A sum of fewer than `least_terms` terms counts as 0."""

    left: SparseRows
    right: SparseRows
    width: int
    least_terms: int = 1

    def best(
        self, most: int, allowed: Flags | None = None, skipped: NodeLists | None = None
    ) -> SparseRows:
        """Each row's largest entries, in no order. Ties go to the lower column."""
        load_kernels()
        count, most = len(self.left.first) - 1, min(most, self.width)
        found = SparseRows(
            np.zeros(count + 1, np.int64), np.empty(count * most, np.int32), np.empty(count * most)
        )
        _select(
            self.left,
            self.right,
            self.least_terms,
            np.ones(self.width, np.bool_) if allowed is None else allowed,
            skipped or NodeLists.empty(count),
            _Sums.empty(self.width),
            np.empty(most, np.int32),
            found,
        )
        used = slice(found.first[-1])
        return SparseRows(found.first, found.column[used], found.value[used])

    def at(self, wanted: NodeLists) -> Floats:
        """The entries of each row's wanted columns."""
        load_kernels()
        values = np.empty(len(wanted.node))
        _look_up(self.left, self.right, self.least_terms, wanted, _Sums.empty(self.width), values)
        return values


@dataclass(frozen=True, eq=False)
class TransposedProduct:
    """`left @ right.T`, where both have `width` columns. It costs only what is looked up."""

    left: SparseRows
    right: SparseRows
    width: int

    def at(self, wanted: NodeLists) -> Floats:
        load_kernels()
        values = np.empty(len(wanted.node))
        _dot(self.left, self.right, wanted, np.zeros(self.width), values)
        return values


class _Sums(NamedTuple):
    """One row of a product. `total` and `terms` are by column, and `met` lists those in use."""

    total: Floats
    terms: Ints
    met: Ints
    key: Floats

    @classmethod
    def empty(cls, width: int) -> "_Sums":
        terms, met = np.zeros(width, np.int32), np.empty(width + 1, np.int32)
        return cls(np.zeros(width), terms, met, np.empty(width))


@inner
def _add_row(left: SparseRows, right: SparseRows, row: int, sums: _Sums) -> int:
    """Returns the number of columns met."""
    count = 0
    for entry in range(left.first[row], left.first[row + 1]):
        between, factor = left.column[entry], left.value[entry]
        for onward in range(unsigned(right.first[between]), unsigned(right.first[between + 1])):
            column = unsigned(right.column[onward])
            sums.met[unsigned(count)] = column  # It stays only if it is new, which spares a branch.
            count += sums.terms[column] == 0
            sums.terms[column] += 1
            sums.total[column] += factor * right.value[onward]
    return count


@kernel
def _select(
    left: SparseRows,
    right: SparseRows,
    least_terms: int,
    allowed: Flags,
    skipped: NodeLists,
    sums: _Sums,
    heap: Ints,
    found: SparseRows,
) -> None:
    size = 0
    for row in range(len(left.first) - 1):
        met, count = _add_row(left, right, row, sums), 0
        for column in skipped.node[skipped.first[row] : skipped.first[row + 1]]:
            sums.total[column] = 0.0
        for column in sums.met[:met]:
            if sums.total[column] > 0 and sums.terms[column] >= least_terms and allowed[column]:
                sums.met[count], sums.key[count] = column, sums.total[column]
                count += 1
            sums.total[column], sums.terms[column] = 0.0, 0
        for place in heap[: select_heaviest(sums.key, sums.met, count, len(heap), heap)]:
            found.column[size], found.value[size] = sums.met[place], sums.key[place]
            size += 1
        found.first[row + 1] = size


@kernel
def _look_up(
    left: SparseRows,
    right: SparseRows,
    least_terms: int,
    wanted: NodeLists,
    sums: _Sums,
    values: Floats,
) -> None:
    for row in range(len(left.first) - 1):
        met = _add_row(left, right, row, sums)
        for entry in range(wanted.first[row], wanted.first[row + 1]):
            column = wanted.node[entry]
            values[entry] = sums.total[column] if sums.terms[column] >= least_terms else 0.0
        for column in sums.met[:met]:
            sums.total[unsigned(column)], sums.terms[unsigned(column)] = 0.0, 0


@kernel
def _dot(
    left: SparseRows, right: SparseRows, wanted: NodeLists, dense: Floats, values: Floats
) -> None:
    for row in range(len(left.first) - 1):
        for entry in range(left.first[row], left.first[row + 1]):
            dense[left.column[entry]] = left.value[entry]
        for entry in range(wanted.first[row], wanted.first[row + 1]):
            other, total = wanted.node[entry], 0.0
            for term in range(unsigned(right.first[other]), unsigned(right.first[other + 1])):
                total += dense[unsigned(right.column[term])] * right.value[term]
            values[entry] = total
        for entry in range(left.first[row], left.first[row + 1]):
            dense[left.column[entry]] = 0.0
