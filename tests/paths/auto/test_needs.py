"""No stage lies: with the needs that it declares it loses no path, and without them it does."""

from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

from recommender.paths.auto import presolve, rounds
from recommender.paths.auto.bottleneck import bisect_thresholds
from recommender.paths.auto.bounds.completion import build_walks
from recommender.paths.auto.bounds.lagrangian import lagrangian_walks
from recommender.paths.auto.bounds.walk_relaxation import WalkTable
from recommender.paths.auto.lp.branch_and_cut import branch_and_cut
from recommender.paths.auto.model.objective import IMPOSSIBLE
from recommender.paths.auto.model.partial_path import PartialPath
from recommender.paths.auto.model.pool import submit
from recommender.paths.auto.model.traits import Trait, traits_of
from recommender.paths.auto.runtime.work_units import OutOfWorkError, new_counter
from recommender.paths.auto.search import search
from recommender.paths.auto.stages import NEEDS, Stage
from recommender.paths.problem import Limits
from tests.paths.auto.cases import (
    PLENTY,
    SCORES,
    prove,
    ruled,
    solved_by,
    tighten_cutoff,
    walks_of,
    with_clones,
)
from tests.paths.auto.oracle import answers, check


def completions(state):
    prove(state, walks_of(state.core, 7, state.pool, PLENTY))


def split_bounds(state):
    """With too little work for all layers, the later ones are bounded in parts."""
    for work in (100, 300, 1_000, 3_000):
        state.limit(walks_of(state.core, 7, state.pool, work).opening.max())


def symmetry_breaking(state):
    blank = WalkTable.blank(state.core, state.core.length)
    state.pool.value[0] = state.cutoff  # Twins are sought only once there is a path.
    walks = rounds._bound(state, state.core, blank, new_counter(), 0)
    state.pool.value[0] = IMPOSSIBLE
    prove(state, walks)


def lagrangian(state):
    core = state.core
    if Stage.LAGRANGIAN.supports(core):
        walks = lagrangian_walks(core, max(state.cutoff, -100.0), new_counter(), 100_000)
        prove(state, build_walks(core, walks, state.pool, new_counter(), 0))


def shared_walks(state):
    rounds._eliminate(state, state.core, walks_of(state.core, 7), new_counter(), PLENTY)


def second_worker(stage, steps):
    def solve(state):
        with suppress(OutOfWorkError):
            for _ in islice(steps(state, new_counter(PLENTY)), 20 * stage.supports(state.core)):
                pass

    return solve


# Each calls its stage as the drivers do. The other stages only find paths, which the pool checks.
BOUNDING = {
    Stage.COMPLETION_BOUNDS: completions,
    Stage.SPLIT_BOUNDS: split_bounds,
    Stage.SYMMETRY_BREAKING: symmetry_breaking,
    Stage.LAGRANGIAN: lagrangian,
    Stage.SHARED_WALKS: shared_walks,
    Stage.BRANCH_AND_CUT: second_worker(Stage.BRANCH_AND_CUT, branch_and_cut),
    Stage.BISECTION: second_worker(Stage.BISECTION, bisect_thresholds),
}
FINDING = {Stage.ANNEALING, Stage.REGION_SURVEY}
TESTED_WHOLE = {Stage.SMALL_SEARCH}  # in batch/test_search.py


def check_stage(stage, graph, problem):
    """Only a best path beats the cutoff, so that losing it shows."""
    problem = replace(problem, top_k=1)
    if stage is Stage.PRESOLVE:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(presolve, "PRESOLVE_EDGES", (5,))
            patch.setattr(presolve, "LEAST_EDGES_PER_KEPT", 1)
            return check(graph, problem, search(graph, problem, Limits()), complete=True)

    def solve(state):
        tighten_cutoff(state)
        BOUNDING[stage](state)
        if not state.is_proven:
            prove(state, walks_of(state.core, 1))

    return check(graph, problem, solved_by(solve, graph, problem), complete=True)


def test_every_stage_declares_its_needs_and_is_tested():
    assert set(Stage) == set(NEEDS) == {Stage.PRESOLVE, *BOUNDING, *FINDING, *TESTED_WHOLE}


@pytest.mark.slow
@pytest.mark.parametrize("stage", [Stage.PRESOLVE, *BOUNDING], ids=lambda stage: stage.name)
@settings(max_examples=60)
@given(ruled() | ruled(among=SCORES) | with_clones())
def test_a_stage_loses_no_path_of_any_problem(stage, case):
    check_stage(stage, *case)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stage", "trait", "cases"),
    [
        (Stage.PRESOLVE, Trait.POSITION_FREE, ruled({"discount"})),
        (Stage.SPLIT_BOUNDS, Trait.POSITION_FREE, ruled({"discount"})),
        (Stage.SYMMETRY_BREAKING, Trait.POSITION_FREE, with_clones(rules=["arc"])),
        (Stage.SYMMETRY_BREAKING, Trait.UNCONSTRAINED, with_clones(rules=["caps"])),
        (Stage.SHARED_WALKS, Trait.REVERSIBLE, ruled({"discount"}, directed=False)),
        (Stage.LAGRANGIAN, Trait.ADDITIVE, ruled((), aggregates=["min"])),
        (Stage.BISECTION, Trait.BOTTLENECK, ruled((), aggregates=["sum"])),
    ],
    ids=lambda each: getattr(each, "name", ""),
)
def test_a_stage_that_leaves_out_a_need_is_caught(monkeypatch, stage, trait, cases):
    def is_caught(case):
        try:
            check_stage(stage, *case)
        except AssertionError:
            return True
        return False

    monkeypatch.setitem(NEEDS, stage, NEEDS[stage] & ~trait)
    graph, problem = find(
        cases, is_caught, settings=settings(max_examples=10_000, phases=[Phase.generate])
    )
    monkeypatch.undo()
    check_stage(stage, graph, problem)


@settings(max_examples=80)
@given(ruled(max_nodes=6), st.data())
def test_no_rule_refuses_the_beginning_of_a_feasible_path(case, data):
    """Each prefix of a feasible path fits, and so does its reverse where that is a trait."""
    graph, problem = case
    feasible = answers(graph, problem)

    def solve(state):
        core = state.core
        own = [path for path in feasible if len(path) == core.length + 1]
        for labels in data.draw(st.permutations(own))[:3]:
            nodes = core.locate(np.array(labels))
            if not graph.directed and (nodes[-1] == core.start or nodes[0] == core.end):
                nodes = nodes[::-1].copy()
            ways = [nodes, nodes[::-1].copy()][: 1 + (Trait.REVERSIBLE in traits_of(core))]
            assert all(submit(core, PartialPath.on(core), state.pool, way) for way in ways)

    solved_by(solve, graph, replace(problem, rules=replace(problem.rules, max_shared=None)))
