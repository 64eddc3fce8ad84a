"""PyVRP and OR-Tools on an instance. Each returns the points of each day, from start to end.

Both need whole numbers. Times are rounded up, so that their trips are feasible. They minimise
travel plus missed prizes, where all the days' time is worth `TRAVEL_SHARE` of the reference.
"""

from typing import Any

import numpy as np
import pyvrp
from numpy.typing import NDArray
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from benchmarks.tours.instances import Instance

Days = list[list[int]]

TRAVEL_SHARE = {"PyVRP": 0.4, "OR-Tools": 0.01}  # the best of five, on four instances
LEAST_TICKS = 10**6  # in a day


def _whole(instance: Instance, travel_share: float) -> tuple[NDArray[np.int64], ...]:
    """Travel, stays, openings, closings and prizes."""
    points = instance.points
    scale = 10 ** max(np.ceil(np.log10(LEAST_TICKS / points.minutes)), 2)
    times = (np.ceil(each * scale - 1e-6) for each in (points.travel, points.stay, points.opens))
    prize = instance.days * points.minutes * scale / (travel_share * instance.reference)
    limits = np.floor(points.closes * scale + 1e-6), np.round(points.score * prize)
    return tuple(each.astype(np.int64) for each in (*times, *limits))


def by_pyvrp(instance: Instance, seconds: float) -> Days:
    travel, stay, opens, closes, prize = _whole(instance, TRAVEL_SHARE["PyVRP"])
    end = instance.points.end
    depots, visits = [0, end], [point for point in range(1, len(stay)) if point != end]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in stay],
        clients=[
            pyvrp.Client(
                point,
                service_duration=stay[point],
                tw_early=opens[point],
                tw_late=closes[point],
                prize=prize[point],
                required=False,
            )
            for point in visits
        ],
        depots=[pyvrp.Depot(point) for point in depots],
        vehicle_types=[pyvrp.VehicleType(instance.days, end_depot=1, tw_late=closes[end])],
        distance_matrices=[travel],
        duration_matrices=[travel],
    )
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), collect_stats=False).best
    routes = best.routes() if best.is_feasible() else []
    return [[0, *(visits[each.idx] for each in route if each.is_client()), end] for route in routes]


def by_or_tools(instance: Instance, seconds: float) -> Days:
    """With guided local search, which its manual recommends."""
    travel, stay, opens, closes, prize = _whole(instance, TRAVEL_SHARE["OR-Tools"])
    days, end = instance.days, instance.points.end
    manager = pywrapcp.RoutingIndexManager(len(stay), days, [0] * days, [end] * days)
    model, limit = pywrapcp.RoutingModel(manager), int(closes[end])
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(travel.tolist()))
    durations = model.RegisterTransitMatrix((travel + stay[:, None]).tolist())
    model.AddDimension(durations, limit if opens.any() else 0, limit, True, "time")
    for point in sorted(set(range(len(stay))) - {0, end}):
        index = manager.NodeToIndex(point)
        start = model.GetDimensionOrDie("time").CumulVar(index)
        start.SetRange(int(opens[point]), int(closes[point]))
        model.AddDisjunction([index], int(prize[point]))
    settings: Any = pywrapcp.DefaultRoutingSearchParameters()
    strategy = routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    settings.first_solution_strategy = strategy
    guided = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    settings.local_search_metaheuristic = guided
    settings.time_limit.FromMilliseconds(int(1000 * seconds))
    solution, found = model.SolveWithParameters(settings), []
    for day in range(days if solution else 0):
        route = [model.Start(day)]
        while not model.IsEnd(route[-1]):
            route.append(solution.Value(model.NextVar(route[-1])))
        found.append([manager.IndexToNode(index) for index in route])
    return found
