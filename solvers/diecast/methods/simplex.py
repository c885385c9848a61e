"""A dual simplex for networks with gains, made to re-solve in microseconds after a few bounds have changed.

Each row of the linear programme is a node, and each column an arc that touches at most two. The basis gives each
node one arc, so following those arcs from any node ends at the ground or goes round a loop. Every arc has finite
bounds, which keeps the basis dual feasible whatever they are changed to. The cost then only rises on the way to the
optimum, and a hopeless change can be given up after a pivot or two.
"""

from typing import Any, NamedTuple

import numpy as np

from solvers.backends.compiled import kernel, step

FEASIBLE = 1e-7
# A pivot this small beside its terms is what rounding left of a loop whose gains cancel.
CANCELLED = 1e-8
WAITING_ARCS_COMPARED = 1000

SOLVED, GIVEN_UP, UNFINISHED = range(3)

ARC = np.dtype(
    [
        *[(name, np.float64) for name in ("lower", "upper", "flow", "cost", "tail_gain", "head_gain")],
        *[(name, np.int32) for name in ("tail", "head")],
        ("scale", np.float32),  # makes the infeasibilities of different arcs comparable
        *[(name, np.bool_) for name in ("basic", "changed", "waiting", "shortfall")],
    ],
    align=True,
)
NODE = np.dtype(
    [
        *[(name, np.float64) for name in ("price", "weight", "arrived")],
        *[(name, np.int64) for name in ("visit", "scan")],
        *[(name, np.int32) for name in ("arc", "first", "end")],
        ("changed", np.bool_),
    ],
    align=True,
)
CANDIDATE = np.dtype([("arc", np.int64), ("pivot", np.float64), ("ratio", np.float64)])
TALLY = np.dtype(
    [
        *[(name, np.float64) for name in ("cost", "shortfall", "kept_cost", "kept_shortfall")],
        *[(name, np.int64) for name in ("visit", "changed_arcs", "changed_nodes", "waiting", "branch", "candidates")],
    ]
)
GROUND = 0
CHANGED_ARCS, CHANGED_NODES, WAITING, BRANCH = range(4)


class Network(NamedTuple):
    """The second half of `arcs` and of `nodes` holds the state last kept, which `undo` returns to."""

    arcs: np.ndarray
    nodes: np.ndarray
    incident: np.ndarray  # the arcs of each node, from its `first` to its `end`
    lists: np.ndarray  # one row for each of CHANGED_ARCS, CHANGED_NODES, WAITING and BRANCH
    candidates: np.ndarray
    tally: np.ndarray


def assemble(arcs: np.ndarray, first_basis: np.ndarray, supply: np.ndarray) -> Network:
    """A network of closed arcs. `first_basis` gives each node but the ground an arc from it to the ground."""
    arcs, nodes = arcs.copy(), np.zeros(len(first_basis) + 1, NODE)
    arcs["lower"] = arcs["upper"] = 0.0
    ends = np.concatenate([arcs["tail"], arcs["head"]])
    order = np.argsort(ends, kind="stable")
    nodes["end"] = np.bincount(ends, minlength=len(nodes)).cumsum()
    nodes["first"][1:] = nodes["end"][:-1]
    nodes["arc"][1:] = first_basis
    nodes["price"][1:] = arcs["cost"][first_basis] / arcs["tail_gain"][first_basis]
    arcs["basic"][first_basis] = True
    arcs["flow"][first_basis] = supply / arcs["tail_gain"][first_basis]
    tally = np.zeros(1, TALLY)
    tally["cost"] = tally["kept_cost"] = (arcs["cost"] * arcs["flow"]).sum()
    incident = np.tile(np.arange(len(arcs), dtype=np.int32), 2)[order]
    lists = np.zeros((4, len(arcs) + 1), np.int32)
    return Network(_doubled(arcs), _doubled(nodes), incident, lists, np.zeros(len(arcs), CANDIDATE), tally)


def _doubled(records: np.ndarray) -> np.ndarray:
    both = np.zeros(2 * len(records), records.dtype)
    both[: len(records)] = both[len(records) :] = records
    return both


@step
def _note_arc(net: Network, index: int) -> None:
    arc, tally = net.arcs[index], net.tally[0]
    if not arc.changed:
        arc.changed = True
        net.lists[CHANGED_ARCS, tally.changed_arcs] = index
        tally.changed_arcs += 1
    if arc.basic and not arc.waiting and (arc.flow < arc.lower - FEASIBLE or arc.flow > arc.upper + FEASIBLE):
        arc.waiting = True
        net.lists[WAITING, tally.waiting] = index
        tally.waiting += 1


@step
def _add_flow(net: Network, index: int, amount: float) -> None:
    arc, tally = net.arcs[index], net.tally[0]
    arc.flow += amount
    tally.cost += amount * arc.cost
    if arc.shortfall:
        tally.shortfall += amount
    _note_arc(net, index)


@step
def _seen_from(arc: Any, node: int) -> tuple[float, int, float]:
    """An arc's gain at this node, its other end, and its gain there."""
    if arc.tail == node:
        return arc.tail_gain, arc.head, arc.head_gain
    return arc.head_gain, arc.tail, arc.tail_gain


@step
def reduced_cost(net: Network, arc: Any) -> float:
    return arc.cost - arc.tail_gain * net.nodes[arc.tail].price - arc.head_gain * net.nodes[arc.head].price


@step
def _drain(net: Network, node: int, excess: float) -> None:
    """Restore a node's balance through the basic arcs."""
    tally = net.tally[0]
    tally.visit += 1
    loop_start = GROUND
    while node != GROUND and excess != 0.0:
        here = net.nodes[node]
        if loop_start == GROUND and here.visit == tally.visit:
            # Each round of the loop returns the same fraction, so one scaled round settles them all.
            excess /= 1.0 - excess / here.arrived
            loop_start = node
        here.visit, here.arrived = tally.visit, excess
        gain, node, far_gain = _seen_from(net.arcs[here.arc], node)
        _add_flow(net, here.arc, -excess / gain)
        excess *= -far_gain / gain
        if node == loop_start:
            break


@kernel
def _set_flow(net: Network, index: int, flow: float) -> None:
    arc = net.arcs[index]
    amount = flow - arc.flow
    _add_flow(net, index, amount)
    arc.flow = flow
    for node, gain in ((arc.tail, arc.tail_gain), (arc.head, arc.head_gain)):
        _drain(net, node, amount * gain)


@kernel
def set_bounds(net: Network, index: int, lower: float, upper: float) -> None:
    arc = net.arcs[index]
    arc.lower, arc.upper = lower, upper
    _note_arc(net, index)
    if not arc.basic:
        flow = lower if reduced_cost(net, arc) >= 0 else upper
        if flow != arc.flow:
            _set_flow(net, index, flow)


@step
def _worst_arc(net: Network) -> int:
    """The basic arc furthest outside its bounds among those noted last, or -1 at the optimum."""
    tally = net.tally[0]
    worst, worst_excess, compared = -1, 0.0, 0
    for place in range(tally.waiting - 1, -1, -1):
        index = net.lists[WAITING, place]
        arc = net.arcs[index]
        excess = max(arc.lower - arc.flow, arc.flow - arc.upper)
        if excess <= FEASIBLE:
            arc.waiting = False
            tally.waiting -= 1
            net.lists[WAITING, place] = net.lists[WAITING, tally.waiting]
            continue
        if excess * arc.scale > worst_excess:
            worst, worst_excess = index, excess * arc.scale
        compared += 1
        if compared == WAITING_ARCS_COMPARED:
            break
    return worst


@step
def _weigh_branch(net: Network, root: int) -> None:
    """Weigh the nodes that drain through `root` (a row of the inverse basis), and list the open arcs at them."""
    tally = net.tally[0]
    tally.visit += 1
    net.nodes[root].weight = 1.0
    net.lists[BRANCH, 0] = root
    size, scanned, candidates = 1, 0, 0
    while scanned < size:
        node = net.lists[BRANCH, scanned]
        here = net.nodes[node]
        here.scan = tally.visit
        scanned += 1
        for place in range(here.first, here.end):
            index = net.incident[place]
            arc = net.arcs[index]
            if arc.basic:
                gain, child, child_gain = _seen_from(arc, node)
                if index != here.arc and child != root:
                    net.nodes[child].weight = -here.weight * gain / child_gain
                    net.lists[BRANCH, size] = child
                    size += 1
            elif arc.upper > arc.lower and net.nodes[arc.tail + arc.head - node].scan != tally.visit:
                net.candidates[candidates].arc = index
                candidates += 1
    tally.branch, tally.candidates = size, candidates


@step
def _pivot_element(net: Network, arc: Any) -> float:
    at_tail, at_head = arc.tail_gain * net.nodes[arc.tail].weight, arc.head_gain * net.nodes[arc.head].weight
    return at_tail + at_head if abs(at_tail + at_head) > CANCELLED * abs(at_tail) else 0.0


@step
def _price_candidates(net: Network, sign: float) -> None:
    """Keep the candidates that can relieve the leaving arc, each with its cost per unit of relief."""
    tally = net.tally[0]
    kept = 0
    for place in range(tally.candidates):
        index = net.candidates[place].arc
        arc = net.arcs[index]
        pivot = sign * _pivot_element(net, arc)
        if pivot != 0.0 and (pivot > 0) == (arc.flow == arc.lower):
            candidate = net.candidates[kept]
            candidate.arc, candidate.pivot, candidate.ratio = index, pivot, reduced_cost(net, arc) / pivot
            kept += 1
    tally.candidates = kept


@step
def _relieve(net: Network, needed: float, cutoff: float) -> tuple[int, float]:
    """Move the cheapest candidates in turn. The one that stops between its bounds enters the basis at its ratio."""
    tally = net.tally[0]
    while tally.candidates:
        cheapest = net.candidates[0]
        for place in range(1, tally.candidates):
            if net.candidates[place].ratio < cheapest.ratio:
                cheapest = net.candidates[place]
        if tally.cost + cheapest.ratio * needed > cutoff:
            break
        arc = net.arcs[cheapest.arc]
        room = (arc.upper - arc.lower) * abs(cheapest.pivot)
        if needed <= room + FEASIBLE * abs(cheapest.pivot):
            _set_flow(net, cheapest.arc, arc.flow + needed / cheapest.pivot)
            return cheapest.arc, cheapest.ratio
        _set_flow(net, cheapest.arc, arc.upper if cheapest.pivot > 0 else arc.lower)
        needed -= room
        tally.candidates -= 1
        last = net.candidates[tally.candidates]
        cheapest.arc, cheapest.pivot, cheapest.ratio = last.arc, last.pivot, last.ratio
    return -1, 0.0


@step
def _exchange(net: Network, root: int, entering: int) -> None:
    """Make the branch drain through the entering arc, by turning round the path from there to its root."""
    arc = net.arcs[entering]
    net.arcs[net.nodes[root].arc].basic = False
    arc.basic = True
    node = arc.tail if net.nodes[arc.tail].weight != 0.0 else arc.head
    while True:
        here = net.nodes[node]
        here.arc, entering = entering, here.arc
        if node == root:
            break
        node = net.arcs[entering].tail + net.arcs[entering].head - node


@step
def _reprice_branch(net: Network, rise: float) -> None:
    tally = net.tally[0]
    for place in range(tally.branch):
        node = net.lists[BRANCH, place]
        here = net.nodes[node]
        here.price += rise * here.weight
        here.weight = 0.0
        if not here.changed:
            here.changed = True
            net.lists[CHANGED_NODES, tally.changed_nodes] = node
            tally.changed_nodes += 1


@kernel
def optimise(net: Network, cutoff: float, pivots: int) -> int:
    """Pivot to the optimum. Gives up, and then needs `undo`, once the cost must pass `cutoff` or no flow exists."""
    for _ in range(pivots):
        if net.tally[0].cost > cutoff:
            return GIVEN_UP
        leaving = _worst_arc(net)
        if leaving < 0:
            return SOLVED
        arc = net.arcs[leaving]
        root = arc.tail if net.nodes[arc.tail].arc == leaving else arc.head
        bound = arc.lower if arc.flow < arc.lower else arc.upper
        _weigh_branch(net, root)
        needed = (arc.flow - bound) * _pivot_element(net, arc)
        sign = 1.0 if needed > 0 else -1.0
        _price_candidates(net, sign)
        entering, ratio = _relieve(net, abs(needed), cutoff)
        if entering >= 0:
            _exchange(net, root, entering)
            arc.flow = bound
        _reprice_branch(net, sign * ratio)
        if entering < 0:
            return GIVEN_UP
    return UNFINISHED


@kernel
def keep_or_undo(net: Network, keep: bool) -> None:
    """Keep the changes since the last call, or undo them."""
    tally = net.tally[0]
    arcs, nodes = len(net.arcs) // 2, len(net.nodes) // 2
    for place in range(tally.changed_arcs):
        index = net.lists[CHANGED_ARCS, place]
        now, kept = net.arcs[index], net.arcs[index + arcs]
        source, target = (now, kept) if keep else (kept, now)
        target.lower, target.upper, target.flow, target.basic = source.lower, source.upper, source.flow, source.basic
        now.changed = now.waiting = False
    for place in range(tally.changed_nodes):
        node = net.lists[CHANGED_NODES, place]
        here, before = net.nodes[node], net.nodes[node + nodes]
        origin, copy = (here, before) if keep else (before, here)
        copy.price, copy.arc = origin.price, origin.arc
        here.changed = False
    tally.changed_arcs = tally.changed_nodes = tally.waiting = 0
    if keep:
        tally.kept_cost, tally.kept_shortfall = tally.cost, tally.shortfall
    else:
        tally.cost, tally.shortfall = tally.kept_cost, tally.kept_shortfall
