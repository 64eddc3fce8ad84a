"""A bound on the whole graph from the programme's duals, and the columns that it still lacks.

Add any multiples of the equations, and positive multiples of the cuts, to the objective: no
path's value falls. What remains is a constant plus a reduced gain for each variable, and no path
beats the best choice of those. This holds for any duals at all, and is computed here from the
graph itself. So HiGHS's tolerances can make the bound looser, but never false.

With the gains left out, the same sum is at least zero for every path. If a ray of HiGHS makes
it negative, there is no path.
"""

from typing import NamedTuple

import numpy as np

from recommender.jit.kernels import Flags, Floats, Longs, inlined, kernel
from recommender.paths.auto.gains import IMPOSSIBLE
from recommender.paths.auto.instance import Instance
from recommender.paths.auto.lp.cuts import Enclosures, enclosing
from recommender.paths.auto.lp.model import ABSENT, IN, OUT, SIZE_ROW, Model, Solution
from recommender.paths.auto.meter import charge
from recommender.paths.auto.ordering import descending
from recommender.paths.auto.pool import ROUNDING

NEGLIGIBLE = 1e-13


class Prices(NamedTuple):
    """What an edge pays: at its two ports, to the cuts around it, and per unit of its weight."""

    gain_factor: float
    leaving: Floats
    entering: Floats
    cut: Floats
    per_weight: float
    enclosures: Enclosures
    scratch: Longs


class Verdict(NamedTuple):
    """`arcs` and `nodes` are absent from the programme and would loosen it, the worst first."""

    bound: float
    arcs: Longs
    nodes: Longs

    @property
    def is_complete(self) -> bool:
        return len(self.arcs) == len(self.nodes) == 0


def price(model: Model, solution: Solution, meter: Longs) -> Verdict:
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
    end_gain = -port_price - end_price[:, None]

    prices = Prices(
        gain_factor,
        port_price[OUT],
        port_price[IN],
        cut_price,
        float(cut_price @ cuts.edge_rate),
        cuts.enclosures(count, cut_price > 0),
        np.empty(len(cuts), np.int64),
    )
    arc_gain, best_absent = np.empty(len(model.arcs)), np.zeros(count)
    absent_arc = np.empty(count, np.int64)
    ticks = _price_arcs(
        instance, prices, model.arcs, model.tails, arc_gain, model.has_edge, best_absent, absent_arc
    )
    charge(meter, 200_000 + 40 * count + 10 * len(cuts.cut) + ticks)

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
    largest = np.abs(port_price[:, model.nodes]).max() + abs(duals[SIZE_ROW]) + cut_price.sum()
    bound = terms.sum() + 4 * ROUNDING * (np.abs(terms).sum() + (instance.length + 1) * largest)
    if not gain_factor:
        bound = IMPOSSIBLE if bound < 0 else np.inf
    wanted_arcs = absent_arc[tails[best_absent[tails] > noise]]
    return Verdict(float(bound), wanted_arcs, ends[absent_end[ends] > noise])


def _gainful(gains: Floats) -> Longs:
    """Where `gains` is positive, the largest first."""
    positive = np.flatnonzero(gains > 0)
    return positive[descending(gains[positive])]


@inlined
def _reduced_gain(instance: Instance, prices: Prices, tail: int, arc: int) -> float:
    out = instance.out
    head = out.head[arc]
    gain: float = prices.gain_factor * out.gain[arc] - prices.leaving[tail] - prices.entering[head]
    if prices.per_weight > 0:
        gain -= prices.per_weight * instance.quotas.weight[out.edge[arc]]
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
    out, cheapest_entry, ticks = instance.out, np.inf, 40 * len(arcs)
    for index in range(len(arcs)):
        arc_gain[index] = _reduced_gain(instance, prices, tails[index], arcs[index])
    for entering in prices.entering:
        cheapest_entry = min(cheapest_entry, entering)
    for tail in range(len(best_absent)):
        for arc in range(out.first[tail], out.first[tail + 1]):
            margin = prices.gain_factor * out.gain[arc] - prices.leaving[tail] - best_absent[tail]
            if margin <= cheapest_entry:
                break
            ticks += 3
            if margin > prices.entering[out.head[arc]] and not has_edge[out.edge[arc]]:
                ticks += 30
                gain = _reduced_gain(instance, prices, tail, arc)
                if gain > best_absent[tail]:
                    best_absent[tail], absent_arc[tail] = gain, arc
    return ticks
