"""The engine's kernel: one cheapest arborescence, with its laminar dual, in O(|A| log |V|).

Let theta(v) be the weight of the quota(v)-th heaviest arc into v. An arc a = uv costs
theta(v) - min(w(a), theta(v)), and where in-degrees are free, a new root has an arc of weight 0
to each vertex. A path of components grows backwards along cheapest entering arcs, and a cycle
on it is contracted. What a component pays for its arc is its price in the dual.

Each vertex offers just one arc at a time, from a sorted window that is refilled by a scan that
passes over arcs gone internal. Window sizes double at first and then square, so the scans cost
O(d log d) at a vertex of in-degree d. The offers of a component lie in a pairing heap whose keys
are stored as differences from the parent, so that lowering them all touches one number. Nothing
recurses.
"""

from .heaps import group_by_head, make_heap, replace_lightest, select, sort_heap, swap
from .jit import Ints, add, inline, less
from .workspace import Input, Nodes, Output, Work

NONE = -1
_FRESH, _ON_PATH, _DONE = range(3)
_FIRST_WINDOW, _WIDEST_TO_DOUBLE, _WIDEST_TO_SQUARE = 4, 64, 46_340


def cheapest_arborescence(given: Input, work: Work, out: Output) -> int:
    """Return the number of priced sets, or NONE if some vertex cannot be reached."""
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
    out.weakest[v] = out.entry[v] = at.level[v] = weakest
    at.cursor[v], at.end[v], at.window[v] = low, high, _FIRST_WINDOW
    at.best_end[v] = at.window_end[v] = low + taken
    at.child[v] = work.nodes.parent[v] = work.nodes.vertex[v] = NONE
    at.heap[v] = at.node[v] = work.leader[v] = v
    at.size[v] = 1
    is_done = weakest == NONE or (given.exact and given.is_root[v])
    at.state[v], work.first_tail[v] = (_DONE, NONE) if is_done else (_FRESH, slots.tag[low])


@inline
def _find(leader: Ints, v: int) -> int:
    while leader[v] != v:
        leader[v] = leader[leader[v]]
        v = leader[v]
    return v


@inline
def _link(work: Work, first: int, second: int, width: int) -> int:
    """Join two heaps whose keys have the same origin."""
    if first == NONE or second == NONE:
        return max(first, second)
    if less(work.offer, second, first, width):
        first, second = second, first
    add(work.offer, second, -1, work.offer, first, width)
    work.at.sibling[second] = work.at.child[first]
    work.at.child[first] = second
    return first


@inline
def _detach_children(work: Work, v: int, width: int) -> int:
    """The heap that is left when its top, v, is taken away."""
    sibling, waiting, paired = work.at.sibling, work.at.child[v], NONE
    work.at.child[v] = NONE
    while waiting != NONE:
        first, second = waiting, sibling[waiting]
        waiting = NONE if second == NONE else sibling[second]
        pair = _link(work, first, second, width)
        sibling[pair], paired = paired, pair
    rest = NONE
    while paired != NONE:
        pair, paired = paired, sibling[paired]
        rest = _link(work, rest, pair, width)
    if rest != NONE:
        add(work.offer, rest, 1, work.offer, v, width)
    return rest


@inline
def _refill(work: Work, v: int, component: int) -> None:
    """Fill v's window with its heaviest remaining arcs from outside the component."""
    at, slots = work.at, work.slots
    low = high = at.cursor[v]
    end = at.end[v] if at.size[component] < len(work.leader) else low
    while high < end and high - low < at.window[v]:
        if _find(work.leader, slots.tag[high]) == component:
            end -= 1
            swap(slots, high, end)
        else:
            high += 1
    make_heap(slots, low, high - low)
    for slot in range(high, end):
        if slots.key[slot] > slots.key[low] and _find(work.leader, slots.tag[slot]) != component:
            replace_lightest(slots, low, high - low, slot)
    sort_heap(slots, low, high - low)
    at.end[v], at.window_end[v] = end, high
    size = min(at.window[v], _WIDEST_TO_SQUARE)
    at.window[v] = size * (2 if size <= _WIDEST_TO_DOUBLE else size)


@inline
def _advance(given: Input, work: Work, v: int, component: int) -> bool:
    """Let v offer its next arc from outside the component, or say that it has none."""
    at, slots = work.at, work.slots
    slot = at.cursor[v] + 1
    while slot < at.window_end[v] and _find(work.leader, slots.tag[slot]) == component:
        slot += 1
    at.cursor[v] = slot
    if slot < at.best_end[v]:
        return True
    if slot == at.window_end[v]:
        _refill(work, v, component)
    add(work.offer, v, 1, given.limbs, at.level[v], given.width)
    if slot == at.window_end[v]:
        at.level[v] = NONE
        return not given.exact
    at.level[v] = slots.arc[slot]
    add(work.offer, v, -1, given.limbs, at.level[v], given.width)
    return True


@inline
def _choose_arc(given: Input, work: Work, component: int) -> int:
    """Pay for the cheapest arc into a component, and return the vertex that it enters."""
    at, width = work.at, given.width
    v = at.heap[component]
    while v != NONE and at.level[v] != NONE:
        if _find(work.leader, work.slots.tag[at.cursor[v]]) != component:
            break
        rest = _detach_children(work, v, width)
        v = _link(work, v, rest, width) if _advance(given, work, v, component) else rest
    at.heap[component] = v
    if v != NONE:
        node = at.node[component]
        for limb in range(width):
            work.paid[node * width + limb] = work.offer[v * width + limb]
            work.offer[v * width + limb] = 0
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
    at.heap[first] = _link(work, at.heap[first], at.heap[second], width)
    return first


@inline
def _new_cycle(work: Work, origin: int) -> int:
    """A vertex on the cycle of first offers that the origin leads to, if no earlier walk met it.

    Only such cycles need repair: a vertex that no path from one reaches keeps its first offer.
    """
    v = origin
    while v != NONE and not work.walker[v]:
        work.walker[v] = origin + 1
        v = work.first_tail[v]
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
        component, depth = _find(work.leader, on_cycle), 0
        while at.state[component] == _FRESH:
            at.state[component], path[depth] = _ON_PATH, component
            depth += 1
            v = _choose_arc(given, work, component)
            if v == NONE:
                return NONE
            if at.level[v] == NONE:
                break
            source = _find(work.leader, work.slots.tag[at.cursor[v]])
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
def _is_priced(paid: Ints, node: int, width: int) -> bool:
    nonzero = 0
    for limb in range(width):
        nonzero += paid[node * width + limb] != 0
    return nonzero > 0


@inline
def _write_dual(given: Input, work: Work, out: Output, count: int) -> int:
    nodes, paid, width = work.nodes, work.paid, given.width
    sets = 0
    for node in range(count):
        sets += _is_priced(paid, node, width)
    number = sets
    for node in range(count - 1, -1, -1):
        parent = nodes.parent[node]
        nodes.number[node] = NONE if parent == NONE else nodes.number[parent]
        if _is_priced(paid, node, width):
            number -= 1
            out.set_parent[number], nodes.number[node] = nodes.number[node], number
            add(out.set_price, number, 1, paid, node, width)
        if parent != NONE and not given.exact:
            add(paid, node, 1, paid, parent, width)  # Now the price of all the sets around it.
    for v in range(len(work.leader)):
        out.lowest_set[v] = nodes.number[v]
        if out.weakest[v] != NONE:
            add(out.vertex_price, v, -1 if given.exact else 1, given.limbs, out.weakest[v], width)
        if not given.exact:
            add(out.vertex_price, v, -1, paid, v, width)
    return sets
