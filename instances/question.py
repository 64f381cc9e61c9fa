"""What is asked about an instance. Public keywords are validated here, and travel no further."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .errors import InputError, Undecided
from .instance import ArcName, ByVertex, Instance
from .support.exact import whole
from .support.messages import counted
from .support.rationals import Array, integer_array

MAX_PARTS_BEYOND_ARCS = 200_000
MAX_DEGREE_ENTRIES = 20_000_000
"""A certificate lists the in-degrees of every part, so parts times vertices is bounded."""


def _nothing() -> Array:
    return np.zeros(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Question:
    """What is asked. ``degrees`` has a row of exact in-degrees for each part, or is None.

    ``is_packing`` says that it is about the packing LP, even if there is one part.
    ``single_child`` is a root that exactly one chosen arc must leave. ``unreached`` lists the
    vertices that are left out: their in-degree is 0, and the arcs that leave them are forbidden.
    """

    minimize: bool = False
    spanning: bool = False
    degrees: Array | None = None
    forced: Array = field(default_factory=_nothing)
    forbidden: Array = field(default_factory=_nothing)
    is_packing: bool = False
    single_child: int | None = None
    unreached: Array = field(default_factory=_nothing)

    @property
    def sense(self) -> str:
        return "min" if self.minimize else "max"


def make_question(
    instance: Instance,
    *,
    minimize: bool = False,
    maximize: bool = False,
    spanning: bool = False,
    root: Hashable | None = None,
    roots: Iterable[Hashable] | None = None,
    degrees: Any = None,
    k: int | None = None,
    forced: Iterable[ArcName] | None = (),
    forbidden: Iterable[ArcName] | None = (),
    single_child: bool = False,
) -> Question:
    """Validate the keywords. With ``k``, or in-degrees for several parts, it is a packing."""
    if minimize and maximize:
        raise InputError("minimize and maximize exclude each other; choose one")
    table = degree_table(instance, root, roots, degrees)
    is_packing = asks_for_packing(table, k)
    if is_packing:
        table = _for_each_part(instance, table, k)
        if len(table) > 1:
            refuse_matroids(instance, "a packing")
        is_packing = not instance.has_matroids  # One part with matroids is one b-branching.
    musts, bans = _arc_set(instance, forced, "forced"), _arc_set(instance, forbidden, "forbidden")
    if len(musts) and (clash := set(musts.tolist()).intersection(bans.tolist())):
        raise InputError(f"{instance.arc_name(min(clash))} is forced and forbidden; choose one")
    # Exact in-degrees fix the number of arcs, so spanning then asks for nothing.
    spanning = bool(spanning) and table is None
    question = Question(bool(minimize), spanning, table, musts, bans, is_packing)
    if single_child:
        return dataclasses.replace(question, single_child=only_root(instance, question))
    return question


def _for_each_part(instance: Instance, table: Array | None, k: int | None) -> Array:
    """One row of in-degrees serves all k parts."""
    if table is None:
        raise InputError("a packing needs its in-degrees; give a root, or a table of degrees")
    k = len(table) if k is None else whole(k, "k", 1)
    if len(table) not in (1, k):
        raise InputError(f"k is {k}, but in-degrees are given for {len(table)} parts; leave k out")
    if k > max(instance.m, MAX_PARTS_BEYOND_ARCS):
        raise Undecided(
            f"k is {k}, with {counted(instance.m, 'arc')}: a certificate lists every part, so "
            f"where parts outnumber arcs, the limit is {MAX_PARTS_BEYOND_ARCS}; give a root and "
            "no k for the most parts, and a proof that no more exist"
        )
    return table if len(table) == k else repeated(table, k)


def _arc_set(instance: Instance, arcs: Iterable[ArcName] | None, name: str) -> Array:
    if arcs is None or (isinstance(arcs, tuple) and not arcs):
        return _nothing()
    indices = instance.arc_indices(arcs, name)
    return np.unique(indices) if len(indices) > 1 else indices


def only_root(instance: Instance, question: Question) -> int:
    """The vertex that is to have a single child."""
    if question.degrees is None:
        raise InputError("a single child needs a root to be the child of; give one root")
    is_unsaturated = (question.degrees < instance.b).any(axis=0)
    roots = np.setdiff1d(np.flatnonzero(is_unsaturated), question.unreached)
    if len(roots) != 1 or question.degrees[:, roots[0]].any():
        raise InputError(
            "a single child needs exactly one root, with in-degree 0 there and b everywhere else, "
            f"but the vertices with an in-degree below b are {instance.set_name(roots)}; "
            "give one root"
        )
    return int(roots[0])


def reusable(keywords: dict[str, Any]) -> dict[str, Any]:
    """Keywords that can be read again, whatever becomes of the caller's own lists. A spent
    iterator is empty, which asks another question."""
    return {name: x if type(x) in (bool, int, str) else _copy(x) for name, x in keywords.items()}


def _copy(value: Any) -> Any:
    value = _listed(value)
    return value if isinstance(value, Hashable) or not hasattr(value, "copy") else value.copy()


def _listed(value: Any) -> Any:
    """With lists in place of iterators, also where they are the rows of a table."""
    if isinstance(value, Mapping):
        has_iterator = any(isinstance(row, Iterator) for row in value.values())
        return {key: _listed(row) for key, row in value.items()} if has_iterator else value
    has_iterator = isinstance(value, list | tuple) and any(isinstance(x, Iterator) for x in value)
    return list(map(_listed, value)) if has_iterator or isinstance(value, Iterator) else value


def require_instance(instance: object) -> None:
    """Refuse a path or a graph where an instance belongs."""
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Instance, not a {type(instance).__name__}; make one with read(path), "
            "Instance(arcs), Instance.from_dataframe(frame) or Instance.from_networkx(graph)"
        )


def degree_table(
    instance: Instance, root: Hashable | None, roots: Iterable[Hashable] | None, degrees: Any
) -> Array | None:
    """Exact in-degrees with a row for each part, from whichever keyword was given."""
    require_instance(instance)
    if sum(keyword is not None for keyword in (root, roots, degrees)) > 1:
        raise InputError("roots and in-degrees each fix the in-degrees; give only one of them")
    if isinstance(root, list | set):
        raise InputError("root takes one label; use roots for several")
    if degrees is None:
        if root is None and roots is None:
            return None
        if root is None and (isinstance(roots, str) or not isinstance(roots, Iterable)):
            raise InputError("roots takes a list of labels; use root for a single one")
        row = instance.b.copy()
        row[[instance.position(label) for label in ([root] if roots is None else roots)]] = 0
        return row[np.newaxis]
    rows = [instance.by_vertex(part, "in-degree", least=0, default=-1) for part in _parts(degrees)]
    for row in rows:
        if len(wrong := np.flatnonzero((row < 0) | (row > instance.b))):
            vertex = wrong[0]
            name = instance.vertex_name(vertex)
            if row[vertex] < 0:
                raise InputError(f"vertex {name} has no in-degree; give one for every vertex")
            raise InputError(
                f"vertex {name} is to have in-degree {row[vertex]}, above its b of "
                f"{instance.b[vertex]}; lower the in-degree or raise b"
            )
    return integer_array(np.array(rows))


def _parts(degrees: Any) -> list[ByVertex]:
    def is_several(value: object) -> bool:
        return isinstance(value, Iterable) and not isinstance(value, str)

    if isinstance(degrees, Mapping) and degrees and all(map(is_several, degrees.values())):
        degrees = _listed(degrees)
        if len({len(row) for row in degrees.values()} | {0}) != 2:
            raise InputError("give every vertex an in-degree for each of the parts")
        return [
            dict(zip(degrees, part, strict=True)) for part in zip(*degrees.values(), strict=True)
        ]
    if is_several(degrees) and not hasattr(degrees, "items"):
        degrees = list(degrees)
        if degrees and all(map(is_several, degrees)):
            return list(degrees)
    return [degrees]


def asks_for_packing(table: Array | None, k: int | None) -> bool:
    """For a call that takes either kind of question: a k, or in-degrees for several parts."""
    return k is not None or (table is not None and len(table) > 1)


def repeated(degrees: Array, k: int) -> Array:
    """The one row of in-degrees, for each of k parts."""
    if k * max(degrees.shape[1], 1) > MAX_DEGREE_ENTRIES:
        raise Undecided(
            f"a certificate for {k} parts would list over {MAX_DEGREE_ENTRIES} in-degrees; "
            "ask for fewer, or give no k to learn the most that exist"
        )
    return np.repeat(degrees, k, axis=0)


def refuse_matroids(instance: Instance, subject: str) -> None:
    require_instance(instance)
    if instance.has_matroids:
        raise InputError(
            f"{subject} does not take matroids or groups, since its theorem is proved only without "
            "them; leave them out, or ask for one b-branching"
        )
