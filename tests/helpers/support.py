"""What the tests share: files, the command line, and answers straight from the definitions."""

import copy
import csv
import itertools
import json
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests" / "cases"
DATA = ROOT.parent / "shared" / "data"
DROP = object()

needs_data = pytest.mark.skipif(
    not DATA.is_dir(), reason="the real data files are not distributed with the project"
)


def data_rows(name):
    """The rows of a table of right answers; none where the data is absent."""
    if not DATA.is_dir():
        return []
    with (DATA / name).open(newline="") as file:
        return list(csv.DictReader(file))


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def report(self):
        return json.loads(self.out)


def subsets(items, smallest=0):
    items = list(items)
    for size in range(smallest, len(items) + 1):
        yield from itertools.combinations(items, size)


def in_degrees(instance, arcs):
    heads = [int(instance.heads[arc]) for arc in arcs]
    return [heads.count(vertex) for vertex in range(instance.n)]


def is_b_branching(instance, arcs):
    """Rows (1) and (2), each of them, with no regard to matroids."""
    b = instance.b.tolist()
    ends = [{int(instance.tails[arc]), int(instance.heads[arc])} for arc in arcs]
    return (
        len(set(arcs)) == len(arcs)
        and all(
            degree <= limit for degree, limit in zip(in_degrees(instance, arcs), b, strict=True)
        )
        and all(
            sum(map(set(inside).issuperset, ends)) < sum(b[vertex] for vertex in inside)
            for inside in subsets(range(instance.n), 1)
        )
    )


def all_b_branchings(instance):
    choices = [
        [arcs for arcs in subsets(entering) if len(arcs) <= limit]
        for entering, limit in zip(instance.entering(), instance.b.tolist(), strict=True)
    ]
    unions = (tuple(sorted(sum(choice, ()))) for choice in itertools.product(*choices))
    return [arcs for arcs in unions if is_b_branching(instance, arcs)]


def weight(instance, arcs):
    return sum(instance.weights[arc] for arc in arcs)


def random_instance(rng, vertices=4, arcs=8, max_b=3):
    """A small instance with loops, parallel arcs, ties, and zero and negative weights."""
    from bbranching.instances import Instance

    n = rng.randint(1, vertices)
    low, high = rng.choice([(1, 1), (0, 2), (-3, 6), (-20, 20), (1, 50), (1, 9)])
    triples = [
        (rng.randrange(n), rng.randrange(n), rng.randint(low, high))
        for _ in range(rng.randint(0, arcs))
    ]
    top = rng.randint(1, max_b)
    return Instance(triples, b=[rng.randint(1, top) for _ in range(n)], vertices=range(n))


def changed(certificate, path, value):
    """A copy with the value at a path like ``dual.arc.0``; DROP deletes the entry."""
    *steps, last = [int(step) if step.isdigit() else step for step in path.split(".")]
    holder = result = copy.deepcopy(certificate)
    for step in steps:
        holder = holder[step]
    if value is DROP:
        del holder[last]
    else:
        holder[last] = value
    return result
