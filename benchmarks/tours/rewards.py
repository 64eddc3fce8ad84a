"""Rewards and bounds on the orienteering instances, beside PyVRP and OR-Tools at equal time."""

import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

import recommender
from benchmarks.search.section import table
from benchmarks.tours.instances import SETS, Instance, instances

SECONDS = 10
# The sample is every so many instances of the reference file, from its second. `op` is also whole.
STRIDES = {"op": 5, "oplib": 5, "team": 7, "windows": 17}
MOST_CERTIFIED = 200  # places


class Result(NamedTuple):
    instance: Instance
    reward: float
    ratio: float = 0.0


def sample(name: str) -> list[Instance]:
    return instances(name)[1 :: STRIDES[name]]


def solve(instance: Instance, seconds: float = SECONDS) -> Result:
    """Through the Python API, with the trip checked apart from it."""
    points = instance.points
    keys = np.arange(len(points.score))
    columns = {name: getattr(points, name) for name in ("score", "stay", "opens", "closes")}
    steps = {"source": keys.repeat(len(keys)), "target": np.tile(keys, len(keys))}
    tour = {"start": 0, "end": points.end, "days": instance.days, "minutes": points.minutes}
    trip = recommender.recommend(
        recommender.build_graph(items=pd.DataFrame({"item": keys} | columns)),
        tour=tour | {"stay": "stay", "window": ["opens", "closes"]},
        travel=pd.DataFrame(steps | {"minutes": points.travel.ravel()}),
        scores={"attributes": {"score": 1}},
        paths={"time_limit": seconds},
    ).iloc[0]
    stops = pd.Series(trip["items"]).astype(int).groupby(trip["days"])
    reward = instance.reward([own.tolist() for _, own in stops])
    if reward != trip["score"] or trip["bound"] < instance.reference * instance.is_checked:
        raise SystemExit(f"{instance.name}: the score or the bound is false.")
    return _logged("ours", Result(instance, reward, trip["ratio"]))


def measure_ours() -> str:
    solve(instances("op")[0])  # compiles
    found = {
        name: [*map(solve, instances(name) if name == "op" else sample(name))] for name in SETS
    }
    rows = [[name, *_rewards(own), *_ratios(own)] for name, own in found.items()]
    kinds = {
        "`op`, the peers' sample": [each for each in found["op"] if each.instance in sample("op")],
        f"`oplib`, up to {MOST_CERTIFIED} places": [
            each for each in found["oplib"] if len(each.instance.points.score) <= MOST_CERTIFIED
        ],
        "`windows`, one day": [each for each in found["windows"] if each.instance.days == 1],
        "`windows`, several days": [each for each in found["windows"] if each.instance.days > 1],
    }
    rows += [[name, *_rewards(own), *_ratios(own)] for name, own in kinds.items()]
    return table(["Set", *_REWARDS, "Proven", "Mean ratio", "Lowest ratio"], rows)


def measure_peers() -> str:
    """They have one thread, so two instances run at once."""
    from benchmarks.tours.peers import by_or_tools, by_pyvrp

    rows = []
    with ProcessPoolExecutor(2) as pool:
        for peer, method in {"PyVRP": by_pyvrp, "OR-Tools": by_or_tools}.items():
            found = [
                *pool.map(partial(_by_peer, peer, method), [i for s in SETS for i in sample(s)])
            ]
            rows += [[peer, s, *_rewards([r for r in found if r.instance.set == s])] for s in SETS]
    return table(["Solver", "Set", *_REWARDS], rows)


def _by_peer(
    name: str, method: Callable[[Instance, float], list[list[int]]], of: Instance
) -> Result:
    return _logged(name, Result(of, of.reward(method(of, SECONDS))))


def _logged(solver: str, result: Result) -> Result:
    each = result.instance
    figures = f"{result.reward:g} of {each.reference:g}, ratio {result.ratio:.3f}"
    print(solver, each.set, each.name, each.days, figures, file=sys.stderr, flush=True)
    return result


_REWARDS = ["Instances", "Mean reward", "Lowest", "Above the reference"]


def _rewards(results: list[Result]) -> list[str]:
    """Beating the reference counts as 100%, so that it cannot hide a loss."""
    shares = np.array([each.reward / each.instance.reference for each in results])
    capped = shares.clip(max=1)
    return [str(len(shares)), f"{capped.mean():.2%}", f"{capped.min():.1%}", str(sum(shares > 1))]


def _ratios(results: list[Result]) -> list[str]:
    ratios = np.array([each.ratio for each in results])
    return [str(sum(ratios == 1)), f"{ratios.mean():.3f}", f"{ratios.min():.3f}"]
