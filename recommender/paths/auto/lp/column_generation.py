"""Column generation: price the absent columns, and turn any duals into a safe bound.

For any multipliers p of the equations and s >= 0 of the cuts, every path v has

    value(v) <= p . b + s . limit + sum(r[j] * v[j]),   with reduced gains r = gain - p A - s C.

The sum is at most that of the positive r over the present columns, plus the best `length` absent
arcs and two absent ends. All of it is computed here from the graph (as by Neumaier and Shcherbina),
so HiGHS's tolerances can make the bound looser, but never false.

The duals at idle nodes, which the solution does not visit, are degenerate: many are optimal, and
poor ones make useless arcs look gainful. So they are chosen afresh, to price the fewest in.

With the gains left out, the right side is at least zero for every path. A dual ray that makes it
negative proves infeasibility (Farkas).
"""

import math
from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import Flags, FloatGrid, Floats, Longs, inlined, inner, kernel
from recommender.paths.auto.lp.cuts import Enclosures, enclosing
from recommender.paths.auto.lp.restricted_programme import (
    ABSENT,
    IN,
    OUT,
    SIZE_ROW,
    RestrictedProgramme,
    Solution,
)
from recommender.paths.auto.model.adjacency import Adjacency
from recommender.paths.auto.model.instance import Instance
from recommender.paths.auto.model.objective import IMPOSSIBLE
from recommender.paths.auto.runtime.radix_sort import descending
from recommender.paths.auto.runtime.work_units import charge

NEGLIGIBLE = 1e-13
UNIT_ROUNDOFF = 2.0**-53
BALANCING_SWEEPS = 3


class Prices(NamedTuple):
    """What an edge pays: at its two ports, to the cuts around it, and per unit of each cost."""

    gain_factor: float
    leaving: Floats
    entering: Floats
    cut: Floats
    per_cost: Floats
    enclosures: Enclosures
    scratch: Longs


class _Ports(NamedTuple):
    """A node's two prices add up to `total`. By port: below `floor`, a path's end would gain
    there, and no price is below `least`.
    """

    is_idle: Flags
    has_node: Flags
    has_edge: Flags
    total: Floats
    floor: Floats
    least: Floats


class Pricing(NamedTuple):
    """`arcs` and `nodes` are absent from the programme and would loosen it, the worst first."""

    bound: float
    arcs: Longs
    nodes: Longs

    @property
    def is_complete(self) -> bool:
        return len(self.arcs) == len(self.nodes) == 0


def price(model: RestrictedProgramme, solution: Solution, counter: Longs) -> Pricing:
    instance, cuts, duals = model.instance, model.cuts, solution.duals
    count, share = instance.node_count, 2 / model.ports
    gain_factor = float(solution.values is not None)
    cut_price = np.maximum(duals[model.cut_row], 0)
    end_price = duals[1 : 1 + model.ports]
    visit_gain = gain_factor * instance.score - duals[SIZE_ROW]
    visit_gain -= np.bincount(cuts.node, cut_price[cuts.cut] * cuts.coefficient, count)
    # An absent node has no rows. Its ports get the price at which a visit breaks even.
    port_price = np.tile(visit_gain / -2, (model.ports, 1))
    port_price[:, model.nodes] = duals[model.port_row]

    rows = len(instance.constraints.edge_cost)
    prices = Prices(
        gain_factor,
        port_price[OUT],
        port_price[IN],
        cut_price,
        np.bincount(cuts.edge_row, cut_price * cuts.edge_rate, rows)[:rows].astype(np.float64),
        cuts.enclosures(count, cut_price > 0),
        np.empty(len(cuts), np.int64),
    )
    if solution.values is not None:
        is_idle = np.ones(count, np.bool_)
        is_idle[model.nodes] = solution.values[model.node_column] == 0
        _reprice_idle_nodes(model, prices, is_idle, -visit_gain, end_price, counter)
    end_gain = -port_price - end_price[:, None]
    arc_gain, best_absent = np.empty(len(model.arcs)), np.zeros(count)
    absent_arc = np.empty(count, np.int64)
    work = _price_arcs(
        instance, prices, model.arcs, model.tails, arc_gain, model.has_edge, best_absent, absent_arc
    )
    charge(counter, 200_000 + 40 * count + 10 * len(cuts.cut) + work)

    reduced = np.empty(len(model.lower))
    reduced[model.arc_column] = arc_gain
    reduced[model.node_column] = visit_gain[model.nodes] + share * port_price[:, model.nodes].sum(0)
    for port in range(model.ports):
        reduced[model.node_column + 1 + port] = end_gain[port, model.nodes]
    absent_end = np.where(model.place == ABSENT, end_gain.max(axis=0), 0)
    noise = NEGLIGIBLE * (model.unit if gain_factor else 1.0)
    # A path leaves each node once, and has two ends.
    tails, ends = _gainful(best_absent), _gainful(absent_end)
    terms = np.concatenate(
        [
            [duals[SIZE_ROW] * (instance.length + 1)],
            end_price * share,
            cut_price * cuts.limit,
            reduced * np.where(reduced > 0, model.upper, model.lower),
            best_absent[tails[: instance.length]],
            absent_end[ends[:2]],
        ]
    )
    bound = math.fsum(terms[terms != 0].tolist())
    bound += _rounding_margin(model, duals, port_price, cut_price, terms)
    if not gain_factor:
        bound = IMPOSSIBLE if bound < 0 else np.inf
    wanted_arcs = absent_arc[tails[best_absent[tails] > noise]]
    return Pricing(float(bound), wanted_arcs, ends[absent_end[ends] > noise])


def _reprice_idle_nodes(
    model: RestrictedProgramme,
    prices: Prices,
    is_idle: Flags,
    break_even: Floats,
    end_price: Floats,
    counter: Longs,
) -> None:
    """Raise their ports' prices until a visit breaks even, and balance the two if directed."""
    rise = np.maximum(break_even - prices.leaving - prices.entering, 0) * is_idle / 2
    prices.leaving[:] += rise
    if model.instance.directed:
        prices.entering[:] += rise
        ports = _Ports(
            is_idle,
            model.place != ABSENT,
            model.has_edge,
            prices.leaving + prices.entering,
            -end_price,
            np.minimum(-end_price, [prices.leaving.min(), prices.entering.min()]),
        )
        charge(counter, _balance_ports(model.instance, prices, ports))


def _rounding_margin(
    model: RestrictedProgramme,
    duals: Floats,
    port_price: FloatGrid,
    cut_price: Floats,
    terms: Floats,
) -> float:
    """How far the computed bound can lie below the exact one: 3 g (sum|terms| + size * A).

    If no node is in more than k priced cuts, a reduced gain r takes at most k + 10 roundings,
    those of the cuts' coefficients included. Let g = (k + 10) 2^-53, and let A be the most that the
    prices at one node add up to in magnitude. No partial result exceeds |r| plus the prices still
    to be taken off, so r errs by g (|r| + A) for a visit or an end, and by g (|r| + 2 A) for an
    arc. Only the columns that a path uses count: `size` visits, `size` - 1 arcs and two ends,
    which makes 3 g size A. The parts g |r| cannot turn a negative r positive, so they matter only
    in `terms`. So do the price of a budget's edges, and the rounding of the terms and their sum:
    each is within g sum|terms|.
    """
    cuts, count = model.cuts, model.instance.node_count
    entry_price = cut_price[cuts.cut]
    roundings = 10 + np.bincount(cuts.node[entry_price > 0]).max(initial=0)
    # Above this price, each arc of an absent node loses more than the node's rounding can hide.
    prohibitive = 2 * (max(model.best_gain, 0) + max(-port_price.min(), 0))
    ports = np.where(model.place == ABSENT, np.minimum(port_price, prohibitive), port_price)
    at_node = 2 / model.ports * np.abs(ports).sum(axis=0)
    at_node += np.bincount(cuts.node, entry_price * np.maximum(np.abs(cuts.coefficient), 1), count)
    largest = at_node.max() + np.abs(duals[: 1 + model.ports]).sum()
    magnitude = np.abs(terms).sum() + (model.instance.length + 1) * largest
    return float(3 * roundings * UNIT_ROUNDOFF * magnitude)


def _gainful(gains: Floats) -> Longs:
    """Where `gains` is positive, the largest first."""
    positive = np.flatnonzero(gains > 0)
    return positive[descending(gains[positive])]


@inlined
def _reduced_gain(instance: Instance, prices: Prices, tail: int, arc: int) -> float:
    out = instance.out
    head = out.head[arc]
    gain: float = prices.gain_factor * out.gain[arc] - prices.leaving[tail] - prices.entering[head]
    for row in range(len(prices.per_cost)):
        gain -= prices.per_cost[row] * instance.constraints.edge_cost[row, out.edge[arc]]
    for entry in range(enclosing(prices.enclosures, tail, head, prices.scratch, 0)):
        gain -= prices.cut[prices.scratch[entry]]
    return gain


@kernel
def _price_arcs(
    instance: Instance,
    prices: Prices,
    arcs: Longs,
    tails: Longs,
    arc_gain: Floats,
    has_edge: Flags,
    best_absent: Floats,
    absent_arc: Longs,
) -> int:
    """Reduced gains of the present `arcs`, and of each node's best absent arc if it is positive."""
    out, cheapest_entry, work = instance.out, np.inf, 40 * len(arcs)
    for index in range(len(arcs)):
        arc_gain[index] = _reduced_gain(instance, prices, tails[index], arcs[index])
    for entering in prices.entering:
        cheapest_entry = min(cheapest_entry, entering)
    for tail in range(len(best_absent)):
        for arc in range(out.first[tail], out.first[tail + 1]):
            margin = prices.gain_factor * out.gain[arc] - prices.leaving[tail] - best_absent[tail]
            if margin <= cheapest_entry:
                break
            work += 3
            if margin > prices.entering[out.head[arc]] and not has_edge[out.edge[arc]]:
                work += 30
                gain = _reduced_gain(instance, prices, tail, arc)
                if gain > best_absent[tail]:
                    best_absent[tail], absent_arc[tail] = gain, arc
    return work


@kernel
def _balance_ports(instance: Instance, prices: Prices, ports: _Ports) -> int:
    """Coordinate descent: shift price between a node's ports until their best arcs gain alike.

    The shift stops where a present column would gain, so the duals stay optimal.
    """
    work = 0
    for _ in range(BALANCING_SWEEPS):
        for node in range(len(ports.total)):
            if ports.is_idle[node]:
                present_out, any_out, ahead = _best_gains(instance.out, prices, ports, node, OUT)
                present_in, any_in, behind = _best_gains(instance.into, prices, ports, node, IN)
                shift = min(max((any_out - any_in) / 2, min(present_out, 0)), max(-present_in, 0))
                prices.leaving[node] += shift
                prices.entering[node] = ports.total[node] - prices.leaving[node]
                work += 30 + ahead + behind
    return work


@inner
def _best_gains(
    arcs: Adjacency, prices: Prices, ports: _Ports, node: int, port: int
) -> tuple[float, float, int]:
    """The best reduced gain at a port, of its end and present arcs, and of all; and the work."""
    own = prices.leaving[node] if port == OUT else prices.entering[node]
    far = prices.entering if port == OUT else prices.leaving
    least = ports.least[IN if port == OUT else OUT]
    of_present = of_all = ports.floor[port] - own
    work = 0
    for arc in range(arcs.first[node], arcs.first[node + 1]):
        if arcs.gain[arc] - own - least <= (of_present if ports.has_node[node] else of_all):
            break
        work += 4
        head = arcs.head[arc]
        gain = arcs.gain[arc] - own - far[head]
        is_present = ports.has_node[node] and ports.has_edge[arcs.edge[arc]]
        if gain > (of_present if is_present else of_all):
            work += 20
            for entry in range(enclosing(prices.enclosures, node, head, prices.scratch, 0)):
                gain -= prices.cut[prices.scratch[entry]]
            of_all = max(of_all, gain)
            of_present = max(of_present, gain) if is_present else of_present
    return of_present, of_all, work
