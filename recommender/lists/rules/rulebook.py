"""A job's rules in numbers, each under its name, so that one can be left out or reported."""

from dataclasses import dataclass, field
from functools import reduce

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from scipy import sparse

from recommender.catalogue import Catalogue
from recommender.errors import InputError, did_you_mean
from recommender.lists.rules.groups import (
    cap_duplicates,
    cap_per_value,
    space_values,
    value_classes,
)
from recommender.lists.rules.playable import playable
from recommender.lists.rules.settings import TRAVEL, RuleSettings
from recommender.lists.rules.where import passing
from recommender.paths.rules import Budget, Caps, Rules, whole_share


@dataclass(eq=False)
class Rulebook:
    allowed: dict[str, NDArray[np.bool_]] = field(default_factory=dict)
    caps: dict[str, Caps] = field(default_factory=dict)
    budgets: dict[str, Budget] = field(default_factory=dict)
    max_shared: dict[int, int] | None = None
    required: tuple[int, ...] = ()
    classes: dict[str, NDArray[np.int64]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        overlap = ["rules.max_overlap"] if self.max_shared is not None else []
        include = ["rules.include"] if self.required else []
        named = (*self.allowed, *self.caps, *self.budgets, *self.classes, *include, *overlap)
        return list(dict.fromkeys(named))

    def rules(self, scores: NDArray[np.float64] | None, *, without: str | None = None) -> Rules:
        masks = [mask for name, mask in self.allowed.items() if name != without]
        classes = [each for name, each in self.classes.items() if name != without]
        return Rules(
            allowed=np.logical_and.reduce(masks) if masks else None,
            scores=scores,
            caps=tuple(caps for name, caps in self.caps.items() if name != without),
            budgets=tuple(budget for name, budget in self.budgets.items() if name != without),
            max_shared=None if without == "rules.max_overlap" else self.max_shared,
            required=() if without == "rules.include" else self.required,
            classes=reduce(_combined, classes) if classes else None,
        )

    def allowed_items(self, item_count: int) -> NDArray[np.bool_]:
        return reduce(np.logical_and, self.allowed.values(), np.ones(item_count, np.bool_))

    def duplicates(self, item_count: int) -> sparse.csr_array[np.bool_] | None:
        """Items by the groups of `distinct_by`, if it is set."""
        if (caps := self.caps.get("rules.distinct_by")) is None:
            return None
        members = np.ones(len(caps.nodes), np.bool_), (caps.nodes, caps.groups)
        return sparse.csr_array(members, (item_count, len(caps.limits)))

    def rule_against(self, node: int) -> str | None:
        """The first rule that leaves this item out of every list."""
        return next((name for name, mask in self.allowed.items() if not mask[node]), None)


def compile_rules(settings: RuleSettings, catalogue: Catalogue, sizes: range) -> Rulebook:
    """Everything but `rest_runs`, which depends on whose lists they are."""
    book = Rulebook()
    if settings.known_only:
        book.allowed["rules.known_only"] = catalogue.is_described
    if settings.playable_only:
        book.allowed["rules.playable_only"] = playable(catalogue)
    if settings.exclude:
        excluded = pa.array(settings.exclude, pa.string())
        book.allowed["rules.exclude"] = ~np.array(pc.is_in(catalogue.keys, excluded))
        if unknown := catalogue.unknown_among(excluded):
            book.notes.append(f"rules.exclude names keys that no item has, such as {unknown[0]!r}.")
    for name, wanted in settings.where.items():
        book.allowed[f"rules.where.{name}"] = passing(catalogue, name, wanted)
    for name, most in settings.max_per.items():
        book.caps[f"rules.max_per.{name}"] = cap_per_value(catalogue, name, most)
    for name, gap in settings.spacing.items():
        book.caps[f"rules.spacing.{name}"] = space_values(catalogue, name, gap, sizes[-1])
    for name in settings.same:
        rule = f"rules.same.{name}"
        book.classes[rule] = value_classes(catalogue, name)
        _leave_out_unknown(book, rule, name, book.classes[rule] < 0)
    included = (catalogue.node_of(key, asked_by="rules.include") for key in settings.include)
    book.required = tuple(dict.fromkeys(included))
    if settings.distinct_by:
        book.caps["rules.distinct_by"] = cap_duplicates(catalogue, settings.distinct_by)
    for name in settings.budget:
        _add_budget(book, catalogue, name, settings)
    if settings.max_overlap is not None:
        book.max_shared = {size: whole_share(settings.max_overlap, size) for size in sizes}
    pa.default_memory_pool().release_unused()  # the search's indexes come next, and are NumPy's
    return book


def _add_budget(book: Rulebook, catalogue: Catalogue, name: str, settings: RuleSettings) -> None:
    rule, total = f"rules.budget.{name}", settings.budget[name]
    least, most = total if isinstance(total, list) else (0.0, total)
    column = settings.edge_costs.get(name)
    is_of_edges = name == TRAVEL or (column and not catalogue.has(name))
    if is_of_edges and column and (hint := did_you_mean(name, catalogue.attribute_names)):
        book.notes.append(f"{rule} pays only for edges, since no item has that attribute.{hint}")
    costs = np.zeros(len(catalogue)) if is_of_edges else catalogue.numbers(name, asked_by=rule)
    if (negative := np.flatnonzero(costs < 0)).size:
        raise InputError(f"{rule}: item {catalogue.key(negative[0])!r} has a negative {name}.")
    _leave_out_unknown(book, rule, name, np.isnan(costs))
    counts_edges = name in settings.budgets_of_travel
    book.budgets[rule] = Budget(np.nan_to_num(costs), most, counts_edges, column, least)


def _leave_out_unknown(book: Rulebook, rule: str, name: str, unknown: NDArray[np.bool_]) -> None:
    """Nothing could be promised of a list with such an item."""
    if unknown.any():
        book.allowed[rule] = ~unknown
        book.notes.append(f"{rule} leaves out the items that have no {name}: {unknown.sum():,}.")


def _combined(first: NDArray[np.int64], second: NDArray[np.int64]) -> NDArray[np.int64]:
    """A class for each pair of classes, and -1 where either is unknown."""
    pairs = np.unique((first + 1) << 32 | second + 1, return_inverse=True)[1]
    return np.where(np.minimum(first, second) < 0, -1, pairs)
