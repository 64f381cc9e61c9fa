"""The kernel for a stack of dense float matrices: a heaviest b-branching of each, exactly.

The method is that of ``greedy`` and ``arborescence``, with scans in place of heaps, and no dual.
Each vertex offers its heaviest arc from outside its component, and finding that takes only
comparisons, which are exact on floats. Only reduced costs need arithmetic. They are integer
multiples of one power of two, in as many limbs as the matrix's exponents need.

Scans take cubic time where components nest deeply. Once there have been many, the newest component
gets a table of its cheapest arc from each tail, and hands it on to those that come to hold it.

Where the root must have a single child and gets more, the matrix is solved again with a penalty
on the root's arcs. It stands in a limb of its own, so it outweighs everything and rounds nothing.
"""

import math
from typing import Any, NamedTuple

from .arborescence import expand
from .floats import add_float, precision
from .heaps import Slots, select
from .jit import NONE, Ints, add, inline, less
from .workspace import Nodes

WIDEST = 37
"""The limbs that hold any float64 and a penalty."""

_FRESH, _ON_PATH, _DONE = range(3)
_PENALTY = 2**32  # In the top limb, to which weights add only their carries.
_SCANS_BEFORE_TABLE = 4  # For each vertex.
_MOST_SCANS_PER_VERTEX = 200  # Beyond, one table has not been enough, and heaps are faster.


class Stack(NamedTuple):
    weights: Any  # Floats, row after row. NaN, -inf and the diagonal are no arc.
    side: int
    lengths: Ints
    roots: Ints  # NONE where in-degrees are free.
    b: Ints  # A row for each matrix.
    single_child: bool


class Vertices(NamedTuple):
    level: Any  # The float that gives the offer's cost: min(w, theta) of its arc.
    theta: Any
    tail: Ints  # That of the arc on offer; NONE for no arc.
    weakest: Ints  # The tail of the arc that gives theta; NONE if the vertex needs no repair.
    entry: Ints  # The tail of the arborescence's arc.
    component: Ints  # The largest node that holds the vertex.
    listed: Ints  # The members of the newest component, then all the others, and then n.


class Table(NamedTuple):
    """For one component, by tail. The tail n stands for no arc, where in-degrees are free."""

    head: Ints  # That of the cheapest arc into the component; NONE if there is none.
    cost: Ints  # Its reduced cost, in limbs; three more rows are spare.
    is_entered: Ints  # By vertex: whether the arcs into it are in the table.


class Work(NamedTuple):
    at: Vertices
    table: Table
    nodes: Nodes  # An arc is named by its tail.
    slots: Slots
    state: Ints  # By node.
    path: Ints
    offer: Ints  # The offers' reduced costs, in limbs; one more row is spare.


class Answers(NamedTuple):
    chosen: Ints  # Laid out as the weights are.
    parents: Ints  # The tail of the chosen arc into each vertex with b = 1.
    is_solved: Ints  # Not if there is no solution, a weight of +inf, or too much scanning.


class _Matrix(NamedTuple):
    weights: Any
    first: int  # Where it starts in the stack.
    side: int
    n: int
    root: int
    b: Ints
    penalised: int  # The root if its arcs bear the penalty, else NONE.
    floor: float  # Only heavier entries are of use.


def solve_matrices(stack: Stack, work: Work, answers: Answers) -> None:
    """A kernel. ``work`` has room for one matrix at a time."""
    side, chosen = stack.side, answers.chosen
    for index in range(len(stack.lengths)):
        n, root, first = stack.lengths[index], stack.roots[index], index * side * side
        weights = stack.weights[first : first + side * side]
        b = stack.b[index * side : index * side + n]
        floor = 0.0 if root == NONE else -math.inf
        for attempt in range(1 + stack.single_child):
            matrix = _Matrix(weights, first, side, n, root, b, root if attempt else NONE, floor)
            if not _solve(matrix, work, chosen):
                break
            children = 0
            for v in range(n):
                answers.parents[index * side + v] = work.at.entry[v]
                children += root != NONE and chosen[first + root * side + v]
            if children == 1 or not stack.single_child:
                answers.is_solved[index] = True
                break
            for entry in range(first, first + n * side):
                chosen[entry] = False


@inline
def _solve(matrix: _Matrix, work: Work, chosen: Ints) -> bool:
    at = work.at
    _find_heaviest(matrix, at)
    for v in range(matrix.n):
        if at.level[v] == math.inf or not _take_best(matrix, work, v, chosen):
            return False
    count = _contract_all(matrix, work)
    if count == NONE:
        return False
    expand(work.nodes, count, at.entry)
    for v in range(matrix.n):
        weakest, entry, column = at.weakest[v], at.entry[v], matrix.first + v
        if weakest != NONE and (entry == NONE or not chosen[column + entry * matrix.side]):
            chosen[column + weakest * matrix.side] = False
        if entry != NONE:
            chosen[column + entry * matrix.side] = True
    return True


@inline
def _find_heaviest(matrix: _Matrix, at: Vertices) -> None:
    level, tail = at.level, at.tail
    for v in range(matrix.n):
        level[v], tail[v] = matrix.floor, NONE
    for u in range(matrix.n):
        if u == matrix.penalised:
            continue
        row = matrix.weights[u * matrix.side : u * matrix.side + matrix.n]
        own_level, own_tail = level[u], tail[u]  # They are put back, as a loop is no arc.
        for v in range(matrix.n):  # With no branch, this loop compiles to vector instructions.
            tail[v] += (u - tail[v]) & -(row[v] > level[v])
            level[v] = row[v] if row[v] > level[v] else level[v]
        level[u], tail[u] = own_level, own_tail


@inline
def _take_best(matrix: _Matrix, work: Work, v: int, chosen: Ints) -> bool:
    """Choose the b(v) heaviest arcs into v, or say that it needs more than there are."""
    at, slots, bound = work.at, work.slots, matrix.b[v]
    at.component[v], work.state[v] = v, _DONE
    work.nodes.parent[v] = work.nodes.vertex[v] = at.weakest[v] = at.entry[v] = NONE
    if v == matrix.root:
        return True
    count = int(at.tail[v] != NONE)
    slots.key[0], slots.tag[0] = at.level[v], at.tail[v]
    if bound > 1:
        count = 0
        for u in range(matrix.n):
            slots.key[count], slots.tag[count] = matrix.weights[u * matrix.side + v], u
            count += (slots.key[count] > matrix.floor) & (u != v) & (u != matrix.penalised)
        if count >= bound:
            select(slots, 0, count, bound)
    for slot in range(min(count, bound)):
        chosen[matrix.first + slots.tag[slot] * matrix.side + v] = True
    if count >= bound:
        at.level[v] = at.theta[v] = slots.key[0]
        at.weakest[v], work.state[v] = slots.tag[0], _FRESH
    elif count == bound - 1 and _has_penalised_arc(matrix, v):
        at.entry[v] = matrix.root
    elif matrix.root != NONE:
        return False
    return True


@inline
def _has_penalised_arc(matrix: _Matrix, v: int) -> bool:
    return matrix.penalised != NONE and matrix.weights[matrix.root * matrix.side + v] > -math.inf


@inline
def _contract_all(matrix: _Matrix, work: Work) -> int:
    """Return the number of nodes, or NONE if no arc enters some component or the scans ran out."""
    at, nodes, state, path = work.at, work.nodes, work.state, work.path
    count, unit, width = matrix.n, 0, 0
    tabled, scans, allowance = NONE, 0, _SCANS_BEFORE_TABLE * matrix.n
    for origin in range(matrix.n):
        node, v, depth = at.component[origin], origin, 0
        while state[node] == _FRESH:
            state[node], path[depth] = _ON_PATH, node
            nodes.vertex[node], nodes.arc[node] = v, at.tail[v]
            depth += 1
            if at.tail[v] == NONE:
                break
            node = v = at.component[at.tail[v]]
            if state[node] != _ON_PATH:
                continue
            while nodes.parent[node] == NONE:
                depth -= 1
                nodes.parent[path[depth]] = count
            if count == matrix.n:  # The first cycle, before which no arithmetic is needed.
                unit, width = precision(matrix.weights, matrix.side, matrix.n)
                width += matrix.penalised != NONE
                for limb in range(matrix.n * width):
                    work.offer[limb] = 0
            node, state[count], nodes.parent[count] = count, _FRESH, NONE
            if tabled != NONE and nodes.parent[tabled] == node:
                tabled = node
            elif scans >= allowance:
                tabled, allowance = node, scans + _SCANS_BEFORE_TABLE * matrix.n
                for u in range(matrix.n + 1):
                    work.table.head[u], work.table.is_entered[u] = NONE, 0
            v, more = _choose_arc(matrix, work, node, tabled == node, unit, width)
            count, scans = count + 1, scans + more
            if v == NONE or scans > _MOST_SCANS_PER_VERTEX * matrix.n:
                return NONE
        for step in range(depth):
            state[path[step]] = _DONE
    return count


@inline
def _choose_arc(
    matrix: _Matrix, work: Work, node: int, has_table: bool, unit: int, width: int
) -> tuple[int, int]:
    """Pay for the cheapest arc into a new node; return the vertex that it enters, and the scans."""
    at, offer, size, rest = work.at, work.offer, 0, matrix.n - 1
    for v in range(matrix.n):
        is_member = work.nodes.parent[at.component[v]] == node
        at.component[v] += (node - at.component[v]) * is_member
        at.listed[size] = at.listed[rest] = v
        size, rest = size + is_member, rest - 1 + is_member
    best, scans, first, last = NONE, 0, 0, size
    if has_table:  # It names the one member whose offer needs a look.
        first, last = _cheapest_in_table(matrix, work, size, unit, width)
    for place in range(first, last):
        v = at.listed[place]
        # An offer that has gone internal is still a lower bound, so it can often stay as it is.
        if best != NONE and not less(offer, v, best, width):
            continue
        if at.tail[v] != NONE and at.component[at.tail[v]] == node:
            _advance(matrix, work, v, size, unit, width)
            scans += 1
        has_offer = at.tail[v] != NONE or matrix.root == NONE
        if has_offer and (best == NONE or less(offer, v, best, width)):
            best = v
    if best != NONE:
        for place in range(size):
            if at.listed[place] != best:
                add(offer, at.listed[place], -1, offer, best, width)
        for limb in range(width):
            offer[best * width + limb] = 0
    return best, scans


@inline
def _cheapest_in_table(
    matrix: _Matrix, work: Work, size: int, unit: int, width: int
) -> tuple[int, int]:
    """Enter the new members, and pay for the cheapest arc. Return its head's range of places."""
    at, n, (head, cost, is_entered) = work.at, matrix.n, work.table
    for place in range(size):
        if not is_entered[at.listed[place]]:
            _enter_in_table(matrix, work, at.listed[place], size, unit, width)
    best = NONE
    for u in at.listed[size : n + 1]:
        if head[u] != NONE and (best == NONE or less(cost, u, best, width)):
            best = u
    if best == NONE:
        return 0, 0
    _copy(cost, n + 1, cost, best, width)
    for u in at.listed[size : n + 1]:
        if head[u] != NONE:
            add(cost, u, -1, cost, n + 1, width)
    place = 0
    while at.listed[place] != head[best]:
        place += 1
    return place, place + 1


@inline
def _enter_in_table(matrix: _Matrix, work: Work, v: int, size: int, unit: int, width: int) -> None:
    """Compare each arc into v from outside with the cheapest so far from its tail."""
    at, n, (head, cost, is_entered) = work.at, matrix.n, work.table
    base, trial, spare = n + 1, n + 2, n + 3
    is_entered[v], at.listed[n] = 1, n
    _copy(cost, base, work.offer, v, width)
    add_float(cost, base, at.level[v], unit, width, spare)
    for u in at.listed[size : n + (matrix.root == NONE)]:
        weight = 0.0 if u == n else matrix.weights[u * matrix.side + v]
        if u != n and not weight > matrix.floor:
            continue
        _copy(cost, trial, cost, base, width)
        if u != n and u != matrix.penalised:
            weight = min(weight, at.theta[v])
        if u == matrix.penalised and at.tail[v] != u:  # Otherwise the offer bears the penalty.
            cost[trial * width + width - 1] += _PENALTY
        add_float(cost, trial, -weight, unit, width, spare)
        if head[u] == NONE or less(cost, trial, u, width):
            head[u] = v
            _copy(cost, u, cost, trial, width)


@inline
def _copy(target: Ints, i: int, source: Ints, j: int, width: int) -> None:
    for limb in range(width):
        target[i * width + limb] = source[j * width + limb]


@inline
def _advance(matrix: _Matrix, work: Work, v: int, size: int, unit: int, width: int) -> None:
    """Let v offer its heaviest arc from outside the component, which has so many members."""
    at, heaviest, tail = work.at, matrix.floor, NONE
    for u in at.listed[size : matrix.n]:
        weight = matrix.weights[u * matrix.side + v]
        if weight > heaviest and u != matrix.penalised:
            heaviest, tail = weight, u
    level = 0.0 if tail == NONE else min(heaviest, at.theta[v])
    if tail == NONE and _has_penalised_arc(matrix, v):
        level, tail = matrix.weights[matrix.root * matrix.side + v], matrix.root
        work.offer[v * width + width - 1] += _PENALTY
    add_float(work.offer, v, at.level[v], unit, width, matrix.n)
    add_float(work.offer, v, -level, unit, width, matrix.n)
    at.level[v], at.tail[v] = level, tail
