"""The engine's kernel: one cheapest arborescence, with its laminar dual, in O(|A| log |V|).

Let theta(v) be the weight of the b(v)-th heaviest arc into v. An arc a = uv costs
theta(v) - min(w(a), theta(v)), and where in-degrees are free, a new root has an arc of weight 0
to each vertex. A path of components grows backwards along cheapest entering arcs, and a cycle
on it is contracted. What a component pays for its arc is its dual variable.
The arcs on offer are kept by ``offers``. Nothing recurses.
"""

from .heaps import Slots, group_by_head, select
from .jit import NONE as NONE
from .jit import Ints, add, inline
from .offers import FIRST_WINDOW, add_weight, find, link, with_external_top
from .workspace import Input, Nodes, Output, Work, lay_out

_FRESH, _ON_PATH, _DONE = range(3)


def cheapest_arborescence(given: Input, slots: Slots, words: Ints, limbs: Ints, out: Output) -> int:
    """Return the number of sets with a positive dual, or NONE if some vertex cannot be reached."""
    work = lay_out(slots, words, limbs, len(given.degree_bound), given.width)
    group_by_head(given.heads, given.keys, given.tails, not given.exact, work.slots, work.start)
    for vertex in range(len(given.degree_bound)):
        _take_best(given, work, out, vertex)
    count = _contract_all(given, work)
    if count == NONE:
        return NONE
    expand(work.nodes, count, out.entry)
    return _write_dual(given, work, out, count)


@inline
def _take_best(given: Input, work: Work, out: Output, v: int) -> None:
    at, slots = work.at, work.slots
    low, high = work.start[v], work.start[v + 1]
    taken = min(given.degree_bound[v], high - low)
    weakest = NONE
    if taken == given.degree_bound[v] and high > low:
        select(slots, low, high, max(taken, 1))
        weakest = slots.arc[low]
    for slot in range(low, low + taken):
        out.is_best[slots.arc[slot]] = 1
    out.weakest[v] = out.entry[v] = weakest
    at.cursor[v], at.level[v], at.end[v], at.window[v] = low, low, high, FIRST_WINDOW
    at.best_end[v] = at.window_end[v] = low + taken
    work.offers.child[v] = work.nodes.parent[v] = work.nodes.vertex[v] = NONE
    at.heap[v] = at.node[v] = work.leader[v] = v
    at.size[v] = 1
    is_done = weakest == NONE or (given.exact and given.is_root[v])
    at.state[v], work.offers.tail[v] = (_DONE, NONE) if is_done else (_FRESH, slots.tag[low])


@inline
def _choose_arc(given: Input, work: Work, component: int) -> int:
    """Pay for the cheapest arc into a component, and return the vertex that it enters."""
    at, width = work.at, given.width
    v = at.heap[component] = with_external_top(given, work, component)
    if v != NONE:
        node = at.node[component]
        for limb in range(width):
            work.paid[node * width + limb] = work.offers.cost[v * width + limb]
            work.offers.cost[v * width + limb] = 0
        work.nodes.vertex[node] = v
        work.nodes.arc[node] = NONE if at.level[v] == NONE else work.slots.arc[at.cursor[v]]
    return int(v)


@inline
def _merge(work: Work, first: int, second: int, width: int) -> int:
    at = work.at
    if at.size[first] < at.size[second]:
        first, second = second, first
    work.leader[second] = first
    at.size[first] += at.size[second]
    at.heap[first] = link(work, at.heap[first], at.heap[second], width)
    return first


@inline
def _new_cycle(work: Work, origin: int) -> int:
    """A vertex on the cycle of first offers that the origin leads to, if no earlier walk met it.

    Only such cycles need repair: a vertex that no path from one reaches keeps its first offer.
    An offer that has changed is in a finished component, where the walk may go astray unharmed.
    """
    v = origin
    while v != NONE and not work.walker[v]:
        work.walker[v] = origin + 1
        v = work.offers.tail[v]
    return v if v != NONE and work.walker[v] == origin + 1 else NONE


@inline
def _contract_all(given: Input, work: Work) -> int:
    """Return the number of nodes, or NONE if no arc enters some component."""
    at, path, nodes = work.at, work.path, work.nodes
    count = len(work.leader)
    for origin in range(len(work.leader)):
        on_cycle = _new_cycle(work, origin)
        if on_cycle == NONE:
            continue
        component, depth = find(work.leader, on_cycle), 0
        while at.state[component] == _FRESH:
            at.state[component], path[depth] = _ON_PATH, component
            depth += 1
            v = _choose_arc(given, work, component)
            if v == NONE:
                return NONE
            if at.level[v] == NONE:
                break
            source = find(work.leader, work.offers.tail[v])
            if at.state[source] != _ON_PATH:
                component = source
                continue
            depth -= 1
            nodes.parent[at.node[component]] = count
            while path[depth] != source:
                depth -= 1
                nodes.parent[at.node[path[depth]]] = count
                component = _merge(work, component, path[depth], given.width)
            at.node[component], at.state[component], nodes.parent[count] = count, _FRESH, NONE
            count += 1
        for step in range(depth):
            at.state[path[step]] = _DONE
    return count


@inline
def expand(nodes: Nodes, count: int, entry: Ints) -> None:
    """Outermost first, a node's arc displaces those of the smaller nodes that it enters."""
    for node in range(count - 1, -1, -1):
        inner = nodes.vertex[node]
        if inner != NONE:
            entry[inner] = nodes.arc[node]
            while inner != node:
                nodes.vertex[inner] = NONE
                inner = nodes.parent[inner]


@inline
def _is_positive(paid: Ints, node: int, width: int) -> bool:
    nonzero = 0
    for limb in range(width):
        nonzero += paid[node * width + limb] != 0
    return nonzero > 0


@inline
def _write_dual(given: Input, work: Work, out: Output, count: int) -> int:
    nodes, paid, width = work.nodes, work.paid, given.width
    sets = 0
    for node in range(count):
        sets += _is_positive(paid, node, width)
    number = sets
    for node in range(count - 1, -1, -1):
        parent = nodes.parent[node]
        nodes.number[node] = NONE if parent == NONE else nodes.number[parent]
        if _is_positive(paid, node, width):
            number -= 1
            out.set_parent[number], nodes.number[node] = nodes.number[node], number
            add(out.set_dual, number, 1, paid, node, width)
        if parent != NONE and not given.exact:
            add(paid, node, 1, paid, parent, width)  # Now the sum over all the sets around it.
    for v in range(len(work.leader)):
        out.lowest_set[v] = nodes.number[v]
        if out.weakest[v] != NONE:
            sign = -1 if given.exact else 1
            add_weight(given, work.slots, out.vertex_dual, v, sign, work.start[v])
        if not given.exact:
            add(out.vertex_dual, v, -1, paid, v, width)
    return sets
