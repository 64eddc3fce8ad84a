"""Each stage by itself against brute force, so that a good first trip cannot hide a false bound."""

import math
from itertools import islice, pairwise, permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.jit.kernels import load_kernels
from recommender.parallel import threads
from recommender.paths.tours.annealing import Annealing
from recommender.paths.tours.branch_and_cut import BranchAndCut
from recommender.paths.tours.depth_first import depth_first
from recommender.paths.tours.knapsack import knapsack
from recommender.paths.tours.presolve import presolved, usable_steps
from recommender.paths.tours.problem import END, SIGHT, START, Orienteering, Windows
from recommender.paths.tours.record import Record
from recommender.paths.tours.search import Allowance, best_trip
from recommender.paths.tours.totals import Sum, share_at_most, with_sums
from recommender.paths.tours.walk_relaxation import WalkRelaxation

MINUTES = 60
seeds = st.integers(0, 2**32)


def random_problem(seed, visits=None, days=None, *, is_plain=False):
    rng = np.random.default_rng(seed)

    def sometimes(chance=0.35):
        return not is_plain and rng.random() < chance

    days = days or 1 + sometimes()
    count = 2 + (visits or rng.integers(1, 8 - days))
    points = rng.uniform(0, 20, (count, 2))
    points[END] = points[END if sometimes() else START]
    travel = np.linalg.norm(points[:, None] - points, axis=2)
    if sometimes():
        travel = rng.choice([0, 0.01, 5, 10, 15, 70], travel.shape).astype(float)
    travel[rng.random(travel.shape) < 0.4 * sometimes()] = math.inf
    stay = np.append([0, 0], rng.choice([0, 5, 10], count - 2)) * float(sometimes(0.6))
    score = np.append(
        [0, 0], rng.integers(-3 * sometimes(), 10, count - 2) + sometimes() * rng.random()
    )
    cohesion = sometimes() * rng.choice([0, 0, 1, np.pi], travel.shape)
    cohesion = cohesion + sometimes(0.5) * cohesion.T

    breaks = int(sometimes()) + int(sometimes(0.1))
    kind = np.append([SIGHT, SIGHT], rng.choice([SIGHT] * 3 + [*range(breaks)], count - 2))
    spans, has_windows = [], sometimes()
    for day, node in product(range(days), range(count)):
        own = [(0, MINUTES)]
        if kind[node] != SIGHT:
            own = [(5 + 25 * kind[node], 25 + 25 * kind[node])]
        elif has_windows and node > END:
            own = np.sort(rng.choice(MINUTES, 2 * rng.integers(3), replace=False)).reshape(-1, 2)
        spans += [(day * count + node, opens, closes + 1e-9) for opens, closes in own]
    slots, opens, closes = np.array(spans).T
    theme = np.append([-1, -2], rng.integers(3, size=count - 2))
    apart = (theme[:, None] == theme) * (theme >= 0) * sometimes(0.25) * rng.integers(1, 3)
    problem = Orienteering.of(
        days=days,
        travel=travel,
        stay=stay,
        score=score.astype(float),
        cohesion=cohesion,
        windows=Windows.of(slots.astype(int), opens, closes, days * count),
        kind=kind.astype(np.int32),
        breaks=breaks,
        apart=apart.astype(np.int32),
    )
    sums = [
        Sum.of(theme[2:] == 0, most=1),
        Sum.of(np.arange(count - 2) == 0, least=1),
        Sum.of(rng.integers(5, size=count - 2), least=2, most=6),
        *share_at_most(theme[2:] == 1, 0.4),
    ]
    sums = [each for each in sums if sometimes(0.2)]
    return with_sums(problem, sums) if sums else problem


def day_score(problem, day, visits):
    """Minus infinity if the day is not feasible."""
    (first, opens, closes), clock, route = problem.windows, 0, [START, *visits, END]
    for last, node in pairwise(route):
        slot, clock = (
            day * problem.node_count + node,
            clock + problem.stay[last] + problem.travel[last, node],
        )
        own = range(first[slot], first[slot + 1])
        clock = min((max(clock, opens[i]) for i in own if clock <= closes[i]), default=math.inf)
    kinds = [problem.kind[node] for node in visits if problem.kind[node] != SIGHT]
    is_close = any(
        problem.apart[a, b] >= j - i for j, b in enumerate(visits) for i, a in enumerate(visits[:j])
    )
    if clock == math.inf or is_close or kinds != [*range(problem.breaks)]:
        return -math.inf
    return sum(problem.cohesion[a, b] + problem.score[b] for a, b in pairwise(route))


def keeps_sums(problem, visits):
    used = problem.totals.amounts.toarray()[:, list(visits)].sum(axis=1)
    return all(problem.totals.least <= used) and all(used <= problem.totals.most)


def brute_force(problem):
    nodes, best = range(2, problem.node_count), {frozenset(): 0}
    routes = [route for size in range(len(nodes) + 1) for route in permutations(nodes, size)]
    for day in range(problem.days):
        scores = [
            (route, s) for route in routes if (s := day_score(problem, day, route)) > -math.inf
        ]
        before, best = best, {}
        for (seen, so_far), (route, score) in product(before.items(), scores):
            if seen.isdisjoint(route):
                best[seen.union(route)] = max(
                    best.get(seen.union(route), -math.inf), so_far + score
                )
    return max((s for seen, s in best.items() if keeps_sums(problem, seen)), default=-math.inf)


def fresh_record(problem):
    load_kernels()
    problem, _ = presolved(problem)
    is_step = usable_steps(problem)
    return Record.of(problem, is_step), is_step


@pytest.mark.slow
@settings(max_examples=60)
@given(seeds)
def test_the_search_finds_and_proves_the_best_trip(seed):
    problem = random_problem(seed)
    found, best = best_trip(problem, Allowance()), brute_force(problem)
    assert found.score == found.bound == pytest.approx(best)
    if best > -math.inf:
        visits = [node for day in found.visits for node in day]
        assert keeps_sums(problem, visits)
        assert len(set(visits)) == len(visits)
        assert sum(day_score(problem, *day) for day in enumerate(found.visits)) == pytest.approx(
            best
        )


@settings(max_examples=120)
@given(seeds, st.integers(0, 12))
def test_walks_bound_every_trip_and_lead_the_depth_first_search_to_the_best(seed, steps):
    problem = random_problem(seed)
    (record, is_step), best = fresh_record(problem), brute_force(problem)
    walks = WalkRelaxation(record, is_step)
    for _ in walks.descend(steps):
        assert record.bound >= best - 1e-7
    for _ in depth_first(record, walks):
        pass
    assert record.score == record.bound == pytest.approx(best)


@settings(max_examples=80)
@given(seeds)
def test_branch_and_cut_bounds_every_trip_and_proves_a_single_day(seed):
    problem = random_problem(seed)
    (record, is_step), best = fresh_record(problem), brute_force(problem)
    steps = BranchAndCut(record, is_step).search()
    for _ in islice(steps, 150):
        assert record.score - 1e-7 <= best <= record.bound + 1e-7
    if problem.days == 1 and next(steps, None) is None:
        assert record.score == record.bound == pytest.approx(best)


@pytest.mark.parametrize("seed", range(6))
def test_the_two_exact_stages_agree_beyond_brute_force(seed):
    problem = random_problem(seed, visits=15, is_plain=True)
    (by_cuts, is_step), (by_walks, _) = fresh_record(problem), fresh_record(problem)
    list(BranchAndCut(by_cuts, is_step).search())
    walks = WalkRelaxation(by_walks, is_step)
    list(walks.descend(30))
    list(depth_first(by_walks, walks))
    assert by_cuts.score == by_cuts.bound == by_walks.score == by_walks.bound > 0


def test_annealing_alone_nearly_always_finds_the_best_trip():
    outcomes = []
    for seed in range(120):
        if (best := brute_force(problem := random_problem(seed, visits=5))) > -math.inf:
            record, _ = fresh_record(problem)
            if record.problem.node_count > 2:
                list(islice(Annealing(record).search(), 6))
                outcomes.append(record.score == pytest.approx(best))
    assert len(outcomes) > 50
    assert np.mean(outcomes) > 0.95


@pytest.mark.slow
def test_an_unfinished_search_repeats_with_any_threads():
    problem = random_problem(1, visits=120, days=2, is_plain=True)._replace(
        stay=np.append([0, 0], np.ones(120))
    )
    alone, side_by_side = (
        best_trip(problem, each) for each in (Allowance(1e8), Allowance(1e8, lanes=threads))
    )
    assert alone == side_by_side
    assert 0 < alone.score < alone.bound


@settings(max_examples=50)
@given(seeds)
def test_the_knapsack_bounds_every_trip(seed):
    problem = random_problem(seed, visits=5)
    assert knapsack(problem, usable_steps(problem))[0] >= brute_force(problem) - 1e-9


@pytest.mark.slow
def test_a_place_that_must_not_be_visited_does_not_blur_the_proof():
    problem = random_problem(2, visits=30, is_plain=True)._replace(
        stay=np.append([0, 0], [3.0] * 30)
    )
    plain, shunned = (
        problem._replace(score=np.append(problem.score[:-1], -x)) for x in (999, 1e12)
    )
    record, is_step = fresh_record(shunned)
    list(BranchAndCut(record, is_step).search())
    assert record.score == record.bound == best_trip(plain, Allowance()).score


def test_walks_that_would_overrun_any_limit_are_left_out():
    problem = random_problem(0, visits=700, is_plain=True)
    record, is_step = fresh_record(problem._replace(travel=problem.travel / 1e4))
    assert not WalkRelaxation(record, is_step).is_affordable
