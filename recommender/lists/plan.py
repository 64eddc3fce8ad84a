"""A job's `[paths]`, `[rules]` and `[scores]` in numbers, compiled once for all its lists."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from recommender.catalogue import Catalogue
from recommender.errors import InputError
from recommender.lists.feedback import Feedback
from recommender.lists.inputs import History, Inputs
from recommender.lists.rules.rulebook import Rulebook, compile_rules
from recommender.lists.rules.where import by_value
from recommender.lists.settings import ArcSettings, ListSettings, PathSettings, ScoreSettings
from recommender.paths.graph import Graph
from recommender.paths.problem import Problem
from recommender.paths.rules import Arc

LARGEST_SCORE = 1e100


@dataclass(frozen=True, eq=False)
class Plan:
    """`bare` is the problem without rules and scores: its length, its ends and its objective."""

    settings: ListSettings
    book: Rulebook
    bare: Problem
    arc: Arc | None = None
    feedback: Feedback | None = None

    @property
    def fixed_items(self) -> tuple[int, ...]:
        """The start, the end and the included items, which `rest_runs` and `skip_recent` spare."""
        return *anchors(self.bare), *self.book.required

    def problem(self, inputs: Inputs, *, has_scorer: bool = False) -> Problem:
        """It has no `rules` unless some are set, so that any algorithm can take it."""
        scores = item_scores(inputs, self.settings.scores)
        if scores is None and not has_scorer:
            return replace(self.bare, rules=self.book.rules(None) if self.book.names else None)
        rules = replace(
            self.book.rules(scores), discount=self.settings.scores.discount, arc=self.arc
        )
        return replace(self.bare, rules=rules)

    def unknown_edge_costs(self, graph: Graph) -> Iterator[str]:
        for name in dict.fromkeys(self.settings.rules.edge_costs.values()):
            if unknown := np.count_nonzero(np.isnan(graph.columns[name])):
                yield f"rules.edge_costs leaves out the edges that have no {name}: {unknown:,}."

    def leaving_out(self, rule: str, items: NDArray[np.int32], item_count: int) -> "Plan":
        """With one more rule, which spares the fixed items."""
        allowed = np.ones(item_count, np.bool_)
        allowed[items] = False
        allowed[list(self.fixed_items)] = True
        return replace(self, book=replace(self.book, allowed=self.book.allowed | {rule: allowed}))

    def feedback_rows(self, history: History) -> NDArray[np.integer] | None:
        """For each of its users, and last for nobody. One person alone has everyone's."""
        if self.feedback is None:
            return None
        rows = np.append(self.feedback.rows_of(history.user_keys), self.feedback.everyone)
        return np.full_like(rows, self.feedback.everyone) if len(history.user_keys) == 1 else rows

    def with_feedback(self, inputs: Inputs) -> "Plan":
        """Bans that hold for everyone become a rule. The audiences apply each user's."""
        if inputs.feedback is None:
            return self
        catalogue, history = inputs.catalogue, inputs.history
        listeners = history.user_keys if history else catalogue.keys[:0]
        is_one_person = self.settings.paths.per == "user" or bool(history and history.is_one_log)
        feedback = Feedback.of(
            inputs.feedback, catalogue, self.book, listeners, is_one_person=is_one_person
        )
        book = replace(self.book, notes=[*self.book.notes, *feedback.notes])
        if len(banned := feedback.banned(np.array([feedback.everyone])).node):
            allowed = ~np.isin(np.arange(len(catalogue)), banned)
            book.allowed = book.allowed | {"a ban or dislike": allowed}
            book.required = tuple(node for node in book.required if allowed[node])
            if not self.settings.tour:
                _require_allowed_ends(self.bare, book, catalogue)
        if is_one_person and not len(listeners) and len(feedback.user_keys) > 1:
            book.notes.append(
                "The feedback names several users and the plays none, so lists ignore it."
            )
        return replace(self, book=book, feedback=feedback)


def compile_plan(settings: ListSettings, catalogue: Catalogue) -> Plan:
    bare = _bare_problem(settings.paths, catalogue)
    book = compile_rules(settings.rules, catalogue, settings.sizes)
    if not settings.tour:  # whose ends and breaks are exempt from some rules
        _require_allowed_ends(bare, book, catalogue)
    arc = settings.scores.arc
    return Plan(settings, book, bare, _compile_arc(arc, catalogue, book.notes) if arc else None)


def _compile_arc(settings: ArcSettings, catalogue: Catalogue, notes: list[str]) -> Arc:
    """An item without a value is as far from each target as any value or target is from another."""
    name, through = settings.attribute, settings.through
    values = catalogue.numbers(name, asked_by="scores.arc")
    known = values[~np.isnan(values)]
    low, high = float(known.min(initial=min(through))), float(known.max(initial=max(through)))
    if max(-low, high) * max(settings.weight, 1) > LARGEST_SCORE:
        raise InputError(f"scores.arc: {name} times {settings.weight:g} is too large to add up.")
    if unknown := len(values) - len(known):
        notes.append(f"scores.arc counts the items that have no {name} as far off: {unknown:,}.")
    if len(known) and (max(through) < known.min() or min(through) > known.max()):
        notes.append(
            f"scores.arc.through lies outside the items' {name},"
            f" which is from {known.min():g} to {known.max():g}."
        )
    return Arc(values, tuple(through), settings.weight, unknown_distance=high - low)


def _bare_problem(paths: PathSettings, catalogue: Catalogue) -> Problem:
    start, end = (
        None if key is None else catalogue.node_of(key, asked_by=f"paths.{name}")
        for name, key in (("start", paths.start), ("end", paths.end))
    )
    if start is not None and start == end:
        raise InputError(f"paths.start and paths.end are both the item {catalogue.key(start)!r}.")
    problem = Problem(
        paths.sizes[-1] - 1, paths.top_k, paths.objective, paths.aggregate, start, end
    )
    return replace(problem, min_length=paths.sizes[0] - 1) if paths.has_size_range else problem


def anchors(problem: Problem) -> list[int]:
    return [node for node in (problem.start, problem.end) if node is not None]


def _require_allowed_ends(problem: Problem, book: Rulebook, catalogue: Catalogue) -> None:
    for node in anchors(problem):
        if rule := book.rule_against(node):
            key = catalogue.key(node)
            raise InputError(f"{rule} leaves out {key!r}, where the lists must start or end.")
    for node in book.required:
        if rule := book.rule_against(node):
            raise InputError(
                f"{rule} leaves out {catalogue.key(node)!r}, which rules.include names."
            )


def item_scores(inputs: Inputs, settings: ScoreSettings) -> NDArray[np.float64] | None:
    """Each attribute times its factor (0 where missing), plus popularity from 0 to 1 times its."""
    if not settings.scores_every_list:
        return None
    scores = attribute_scores(inputs.catalogue, settings)
    if settings.popularity:
        fame = np.log1p(inputs.popularity)  # or a few hits would leave all others at 0
        scores += settings.popularity * fame / (fame.max(initial=0) or 1)
    return scores


def attribute_scores(catalogue: Catalogue, settings: ScoreSettings) -> NDArray[np.float64]:
    scores = np.zeros(len(catalogue))
    for name, given in settings.attributes.items():
        if isinstance(given, dict):
            values, factor = by_value(catalogue, name, given, asked_by="scores.attributes"), 1.0
        else:
            values, factor = catalogue.numbers(name, asked_by="scores.attributes"), given
        values = np.nan_to_num(values)
        if float(np.abs(values).max(initial=0)) * abs(factor) > LARGEST_SCORE:
            raise InputError(f"scores.attributes: {name} times {factor:g} is too large to add up.")
        scores += factor * values
    return scores
