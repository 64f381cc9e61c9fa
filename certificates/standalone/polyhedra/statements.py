"""A certificate of ``polyhedron`` holds its subject and some statements, each with its proof.

The subject is ``variables`` and ``rows``; or an ``instance``, whose rows are derived and sorted,
and may be followed by further ``rows``. Each function checks a statement, and returns its words.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from itertools import compress
from typing import Any

from ..matroids import Oracle
from ..values import (
    Malformed,
    Refuted,
    counted,
    describe,
    fields,
    index,
    indices,
    integer,
    listed,
    text,
)
from .cones import Vertices, generated, orbits, symmetries
from .digraphs import Branchings, Prove
from .rows import IntegerPoints, Ints, Polyhedron, Work, negated, slack, unit

Statement = dict[str, Any]
Region = Polyhedron | IntegerPoints | Branchings

_TERMS_SHOWN = 12


def check(
    document: dict[str, Any],
    oracle: Oracle | None,
    prove: Prove,
    tick: Callable[[], None] | None = None,
) -> str:
    """The sentence that the certificate proves. ``tick`` is called now and then."""
    work, common = Work(tick), ["format", "version", "claim", "statements"]
    if "instance" in document:
        fields(document, "the certificate", [*common, "instance"], ["degrees", "rows", "cones"])
        branchings = Branchings(document, oracle, prove, work)
        subject = Subject(document, branchings.digraph.m, work, branchings)
        name = branchings.name
        if subject.own_rows:
            name += f", and {counted(len(subject.own_rows), 'further row')} in its system"
    else:
        fields(document, "the certificate", [*common, "variables", "rows"], ["cones"])
        if (size := integer(document["variables"], "variables")) < 0:
            raise Malformed(f"variables is {describe(size)}; it must be at least 0")
        work.spend(10 * size)
        subject = Subject(document, size, work)
        name = f"{counted(len(subject.own_rows), 'row')} in {counted(size, 'variable')}"
    return f"for {name}: {subject.proved()}"


class Subject:
    """In the sentence, ``noun`` names its rows and ``shape`` the points that meet them."""

    def __init__(
        self, keys: dict[str, Any], size: int, work: Work, branchings: Branchings | None = None
    ) -> None:
        self._keys, self.size, self.work, self._branchings = keys, size, work, branchings
        self.own_rows = self.vectors(keys.get("rows", []), "rows")
        self.noun = "the paper's system" if branchings and not self.own_rows else "the system"
        self.shape = f"the polyhedron of {self.noun}"
        self.is_hull = "kind" in keys  # It stands within a statement of the kind integer-hull.
        if self.is_hull:
            self.noun, self.shape = "the system of those rows", "that hull"

    def vector(self, value: Any, where: str) -> Ints:
        return self.work.read(value, where, self.size + 1)

    def vectors(self, value: Any, where: str) -> list[Ints]:
        return [self.vector(entry, f"an entry of {where}") for entry in listed(value, where)]

    @cached_property
    def polyhedron(self) -> Polyhedron:
        derived = sorted(self._branchings.rows()) if self._branchings else []
        return Polyhedron(derived + self.own_rows, self.size, self.work)

    @cached_property
    def vertices(self) -> Vertices:
        if "cones" not in self._keys:
            raise Malformed("a statement needs the vertices; add the key 'cones'")
        return Vertices(self.polyhedron, self._keys["cones"])

    @property
    def branchings(self) -> Branchings:
        if self._branchings is None or self.own_rows:
            raise Malformed("a statement about b-branchings needs an instance, and no further rows")
        return self._branchings

    def region(self, statement: Statement) -> tuple[Region, str]:
        """What a statement is ``of``, and its name."""
        if statement["of"] == "system":
            return self.polyhedron, self.shape
        if statement["of"] == "integer points":
            return IntegerPoints(self.polyhedron), f"the integer hull of {self.noun}"
        if statement["of"] == "b-branchings":
            return self.branchings, f"the polytope of the {self.branchings.noun}"
        of = describe(statement["of"])
        raise Malformed(f"of is {of}; it must be 'system', 'integer points' or 'b-branchings'")

    def proved(self) -> str:
        words = []
        for statement in listed(self._keys["statements"], "statements"):
            kind = fields(statement, "a statement", ["kind"], statement)["kind"]
            if not isinstance(kind, str) or kind not in KINDS:
                raise Malformed(f"kind is {describe(kind)}; it must be one of {', '.join(KINDS)}")
            function, required, optional = KINDS[kind]
            fields(statement, f"'{kind}'", ["kind", *required.split()], optional.split())
            self.work.spend(10 * self.size + 1000)
            words.append(function(self, statement))
        if not words:
            raise Malformed("statements is empty; give at least one")
        if "cones" in self._keys:
            _ = self.vertices  # Even if no statement needs them, so that no key goes unread.
        return "; ".join(words)


def _count(subject: Subject, statement: Statement) -> str:
    vertices = subject.vertices
    count = 0 if vertices.has_lines else len(vertices.faces)
    if count != integer(statement["count"], "count"):
        raise Refuted(f"the vertices number {count}, and not {describe(statement['count'])}")
    return f"{subject.noun} has exactly {count} {'vertex' if count == 1 else 'vertices'}"


def _integral(subject: Subject, statement: Statement) -> str:
    subject.work.spend(len(subject.vertices.points))
    if any(point[-1] != 1 for point in subject.vertices.points):
        raise Refuted("a vertex has a denominator")
    return f"{subject.noun} is integral"


def _hull(subject: Subject, statement: Statement) -> str:
    """The integer points of the system are the b-branchings, and as zeros and ones are vertices.

    So is a union of several. The converse is a theorem, so there each vertex is taken apart.
    """
    branchings, count = subject.branchings, len(subject.vertices.faces)
    _integral(subject, statement)
    unions = set(map(branchings.point, listed(statement.get("unions", []), "unions")))
    if len(branchings.degrees) > 1 and len(unions) != count:
        raise Refuted(f"the vertices number {count}, and the listed unions {len(unions)}")
    return f"the vertices of {subject.noun} are exactly the {branchings.noun}, {count} in all"


def _tdi(subject: Subject, statement: Statement) -> str:
    """Weights with an optimum lie in the cone of the rows that are tight on some minimal face."""
    covers = subject.vertices.covers
    for cover, sums in zip(covers, listed(statement["sums"], "sums", len(covers)), strict=True):
        cover.require_sums(sums)
    return f"{subject.noun} is totally dual integral"


def _idp(subject: Subject, statement: Statement) -> str:
    """An integer point of kP is a sum of k points, and of directions that the first can absorb."""
    vectors = subject.vectors(statement["generators"], "generators")
    if any(vector[-1] not in (0, 1) for vector in vectors):
        raise Refuted("a generator is neither an integer point nor a direction")
    generated(subject.polyhedron, vectors, statement["cover"]).require_sums(statement["sums"])
    return f"{subject.shape} has integer decomposition"


def _empty(subject: Subject, statement: Statement) -> str:
    region, name = subject.region(statement)
    region.require_valid(unit(subject.size, subject.size + 1, -1), statement["proof"])
    if region is subject.polyhedron:
        return f"{name} is empty, and so totally dual integral, with integer decomposition"
    return f"{name} is empty"


def _membership(subject: Subject, statement: Statement) -> str:
    point, kind = subject.polyhedron.any_point(statement["point"]), statement["kind"]
    if subject.polyhedron.contains(point) != (kind == "inside"):
        raise Refuted(f"the point does not lie {kind}")
    shown = [text(Fraction(x, point[-1])) for x in point[:-1][:_TERMS_SHOWN]]
    if subject.size > _TERMS_SHOWN:
        shown.append("...")
    return f"the point ({', '.join(shown)}) lies {kind} {subject.shape}"


def _not_integral(subject: Subject, statement: Statement) -> str:
    tight = subject.polyhedron.tight(subject.polyhedron.point(statement["point"]))
    face = Polyhedron(tight + list(map(negated, tight)), subject.size, subject.work)
    face.require_no_integer_point(statement["tree"])
    return f"{subject.noun} is not integral, as a face holds no integer point"


def _not_tdi(subject: Subject, statement: Statement) -> str:
    """The point is optimal, so the optimal duals combine its tight rows into the weights."""
    polyhedron, work = subject.polyhedron, subject.work
    point = polyhedron.point(statement["point"])
    weights = work.read(statement["weights"], "weights", subject.size)
    polyhedron.require_valid(_level(weights, point), statement["dual"])
    tight = polyhedron.tight(point)
    work.spend(len(tight) * (len(tight) + 2 * subject.size))
    sums = [(*(row[at] for row in tight), weight) for at, weight in enumerate(weights)]
    signs = [unit(at, len(tight) + 1, -1) for at in range(len(tight))]
    duals = Polyhedron([*sums, *map(negated, sums), *signs], len(tight), work)
    duals.require_no_integer_point(statement["tree"])
    left = _sum_text(weights)
    return f"{subject.noun} is not totally dual integral, as no optimal dual for {left} is integral"


def _not_idp(subject: Subject, statement: Statement) -> str:
    """A first summand z of the point would lie in P, and leave the rest in (k - 1)P."""
    polyhedron = subject.polyhedron
    point = polyhedron.point(statement["point"])
    pairs = zip(polyhedron.rows, polyhedron.slacks(point), strict=True)
    rest = [(*negated(row[:-1]), room - row[-1]) for row, room in pairs]
    summands = Polyhedron(polyhedron.rows + rest, subject.size, subject.work)
    summands.require_no_integer_point(statement["tree"])
    k = text(point[-1])
    return (
        f"{subject.shape} has no integer decomposition, as an integer point of {k} times it is "
        f"no sum of {k} of its own"
    )


def _face(subject: Subject, region: Region, row: Ints, proof: Any) -> int:
    """The dimension of the face on which a valid row is tight.

    Its points bound that from below. Valid rows that add up to a multiple of this one are tight
    wherever it is, and bound it from above. If their bounds add up to less, the face is empty.
    """
    fields(proof, "a face", ["points", "rows", "proofs", "times"])
    rows, work = subject.vectors(proof["rows"], "rows"), subject.work
    for other, reason in zip(rows, listed(proof["proofs"], "proofs", len(rows)), strict=True):
        region.require_valid(other, reason)
    (times,) = work.read([proof["times"]], "times", 1)
    total = work.products(list(zip(row, *rows, strict=True)), [-times, *[1] * len(rows)])
    if any(total[:-1]) or total[-1] > 0:
        raise Refuted("the equations of a face do not add up to a multiple of its row")
    points = list(map(region.point, listed(proof["points"], "points")))
    work.spend(len(points) * subject.size)
    if any(slack(row, point) for point in points):
        raise Refuted("a point does not lie on its face")
    if total[-1] < 0:
        return -1
    rank = work.rank(points)
    if not points or rank + work.rank([row, *rows]) != subject.size + 1:
        raise Refuted("the points of a face span less than its equations allow")
    return rank - 1


def _dimension(subject: Subject, statement: Statement) -> str:
    region, name = subject.region(statement)
    dimension = _face(subject, region, (0,) * (subject.size + 1), statement["whole"])
    return f"{name} has dimension {dimension}"


def _valid(subject: Subject, statement: Statement) -> str:
    (region, name), row = subject.region(statement), subject.vector(statement["row"], "row")
    region.require_valid(row, statement["proof"])
    words = f"{_row_text(row)} is valid for {name}"
    if "face" not in statement:
        fields(statement, "'valid' without 'face'", ["kind", "of", "row", "proof"])
        return words
    dimension = _face(subject, region, row, statement["face"])
    if "whole" in statement:
        is_facet = dimension == _face(subject, region, (0,) * len(row), statement["whole"]) - 1
    elif dimension >= 0:
        raise Malformed("'valid' has a face with points, and so needs the key 'whole'; add it")
    if dimension < 0:
        return f"{words}, and tight nowhere, so it is no facet"
    words += f", where the maximum is {text(row[-1])} on a face of dimension {dimension}"
    return f"{words}, so it is {'a' if is_facet else 'no'} facet"


def _invalid(subject: Subject, statement: Statement) -> str:
    (region, name), row = subject.region(statement), subject.vector(statement["row"], "row")
    if slack(row, region.point(statement["point"])) >= 0:
        raise Refuted("the point meets the inequality that it should violate")
    return f"{_row_text(row)} is not valid for {name}"


def _maximum(subject: Subject, statement: Statement) -> str:
    """The objective is its numerators and then their denominator, like a point."""
    region, name = subject.region(statement)
    objective, point = subject.polyhedron.any_point(statement["weights"]), statement["point"]
    row = _level(objective[:-1], point := region.point(point))
    region.require_valid(row, statement["proof"])
    value = text(Fraction(row[-1], point[-1] * objective[-1]))
    return f"the maximum of {_sum_text(objective[:-1], objective[-1])} over {name} is {value}"


def _unbounded(subject: Subject, statement: Statement) -> str:
    region, name = subject.region(statement)
    objective = subject.polyhedron.any_point(statement["weights"])
    region.point(statement["point"])
    ray = (*subject.work.read(statement["ray"], "ray", subject.size), 0)
    if not subject.polyhedron.contains(ray) or _level(objective[:-1], ray)[-1] <= 0:
        raise Refuted("the ray leaves the polyhedron, or does not raise the objective")
    return f"{_sum_text(objective[:-1], objective[-1])} is unbounded over {name}"


def _facets(subject: Subject, statement: Statement) -> str:
    """The ``kept`` rows imply the others. One of them that is no equation, and that the rest do
    not imply, is a facet. The ``inner`` point shows that no other row is an equation."""
    whole, work = subject.polyhedron, subject.work
    numbers = sorted(set(indices(statement["kept"], "kept", len(whole.rows))))
    kept = Polyhedron([whole.rows[at] for at in numbers], subject.size, work)
    work.spend(len(whole.rows))
    others = [whole.rows[at] for at in sorted(set(range(len(whole.rows))).difference(numbers))]
    for row, proof in zip(
        others, listed(statement["implied"], "implied", len(others)), strict=True
    ):
        kept.require_valid(row, proof)
    equations = kept.equations(statement["equations"]) or set()
    facets = [at for at in range(len(numbers)) if at not in equations]
    inner = kept.slacks(kept.point(statement["inner"]))
    if not all(inner[at] for at in facets):
        raise Refuted("the inner point lies on a facet")
    for at, value in zip(facets, listed(statement["outer"], "outer", len(facets)), strict=True):
        if [j for j, room in enumerate(kept.slacks(kept.any_point(value))) if room < 0] != [at]:
            raise Refuted("a facet's outer point does not violate just that row")
    return (
        f"{subject.shape} has exactly {counted(len(facets), 'facet')}, and all "
        f"rows but the {len(numbers)} that are kept are redundant"
    )


def _equal(subject: Subject, statement: Statement) -> str:
    own, other = subject.polyhedron, _other(subject, statement)
    for first, second, key in ((own, other, "implies"), (other, own, "implied")):
        proofs = listed(statement[key], key, len(second.rows))
        for row, proof in zip(second.rows, proofs, strict=True):
            first.require_valid(row, proof)
    return f"{subject.noun} and the other {counted(len(other.rows), 'row')} have the same points"


def _unequal(subject: Subject, statement: Statement) -> str:
    other = _other(subject, statement)
    if other.contains(point := other.any_point(statement["point"])) == (
        subject.polyhedron.contains(point)
    ):
        raise Refuted("the point lies in both polyhedra, or in neither")
    return f"{subject.noun} and the other {counted(len(other.rows), 'row')} differ in a point"


def _other(subject: Subject, statement: Statement) -> Polyhedron:
    return Polyhedron(subject.vectors(statement["rows"], "rows"), subject.size, subject.work)


def _require_within_hull(subject: Subject, vectors: list[Ints], statement: Statement) -> None:
    """The subject lies in the vectors' hull: by a cover of their cone, or by its own vertices."""
    if "cover" in statement:
        generated(subject.polyhedron, vectors, statement["cover"])
        return
    vertices, inside = subject.vertices, filter(subject.polyhedron.contains, vectors)
    faces = {vertices.face(vector) for vector in inside if vector[-1] > 0}
    if vertices.has_lines or vertices.has_rays or not vertices.faces <= faces:
        raise Refuted("the polyhedron is unbounded, or has a vertex that is not among the points")


def _convex_hull(subject: Subject, statement: Statement) -> str:
    points = list(map(subject.polyhedron.point, listed(statement["points"], "points")))
    _require_within_hull(subject, points, statement)
    return f"{subject.noun} describes the convex hull of {counted(len(points), 'listed point')}"


def _integer_hull(subject: Subject, statement: Statement) -> str:
    """The new rows hold at all integer points, and describe no more than the hull of some.

    A symmetry of both systems maps valid rows to valid rows, so one tree serves an orbit.
    """
    whole, work, size = subject.polyhedron, subject.work, subject.size
    if subject.is_hull:
        raise Malformed("an integer hull is its own; state it once")
    hull = Subject(statement, size, work)
    rows = hull.own_rows
    symmetries(whole.rows, size, statement["symmetries"], work)
    moves = symmetries(rows, size, statement["symmetries"], work)
    vectors = subject.vectors(statement["generators"], "generators")
    if not all(vector[-1] in (0, 1) and whole.contains(vector) for vector in vectors):
        raise Refuted("a generator is neither an integer point nor a direction of the system")
    _require_within_hull(hull, vectors, statement)
    valid, facets, rank = [], [], work.rank(vectors)
    for entry in listed(statement["trees"], "trees"):
        number, tree = listed(entry, "an entry of trees", 2)
        at = index(number, "the row of a tree", len(rows))
        IntegerPoints(whole).require_valid(rows[at], tree)
        work.spend(len(rows) + len(vectors) * size)
        valid.append(bytes(unit(at, len(rows))))
        on_row = [vector for vector in vectors if not slack(rows[at], vector)]
        if any(vector[-1] for vector in on_row) and work.rank(on_row) == rank - 1:
            facets.append(valid[-1])

    def images(marks: list[bytes]) -> list[Ints]:
        return list(compress(rows, map(any, zip(*orbits(marks, moves, work), strict=True))))

    if len(images(valid)) < len(rows):
        raise Refuted("a row of the integer hull has no tree")
    # Rows that are tight at the same generators give one facet, however they are written.
    forms = [(*negated(row[:-1]), row[-1]) for row in images(facets)]
    count = len({bytes(map(bool, work.products(vectors, form))) for form in forms})
    words = (
        f"the integer hull of {subject.noun} is described by {counted(len(rows), 'listed row')}, "
        f"with {counted(count, 'facet')} among them"
    )
    if "statements" in statement:
        return f"{words}; {hull.proved()}"
    if "cones" in statement:
        _ = hull.vertices
    return words


def _level(weights: Ints, point: Ints) -> Ints:
    """The row which says that no point has a greater weight than this one."""
    return (*(point[-1] * w for w in weights), -slack((*weights, 0), point))


def _sum_text(coefficients: Ints, scale: int = 1) -> str:
    terms, words = [(at, a) for at, a in enumerate(coefficients) if a], []
    for at, a in terms[:_TERMS_SHOWN]:
        size = "" if abs(a) == scale else f"{text(Fraction(abs(a), scale))} "
        words.append(f"{'-' if a < 0 else '+'} {size}x{at}")
    if len(terms) > _TERMS_SHOWN:
        words.append(f"+ ... ({counted(len(terms) - _TERMS_SHOWN, 'more term')})")
    return " ".join(words).removeprefix("+ ") or "0"


def _row_text(row: Ints) -> str:
    return f"{_sum_text(row[:-1])} <= {text(row[-1])}"


# For each kind of statement: its check, the keys that it must have, and those that it may have.
KINDS: dict[str, tuple[Callable[[Subject, Statement], str], str, str]] = {
    "vertices": (_count, "count", ""),
    "integral": (_integral, "", ""),
    "hull": (_hull, "", "unions"),
    "tdi": (_tdi, "sums", ""),
    "idp": (_idp, "generators cover sums", ""),
    "empty": (_empty, "of proof", ""),
    "inside": (_membership, "point", ""),
    "outside": (_membership, "point", ""),
    "not-integral": (_not_integral, "point tree", ""),
    "not-tdi": (_not_tdi, "weights point dual tree", ""),
    "not-idp": (_not_idp, "point tree", ""),
    "dimension": (_dimension, "of whole", ""),
    "valid": (_valid, "of row proof", "face whole"),
    "invalid": (_invalid, "of row point", ""),
    "maximum": (_maximum, "of weights point proof", ""),
    "unbounded": (_unbounded, "of weights point ray", ""),
    "facets": (_facets, "kept implied equations inner outer", ""),
    "equal": (_equal, "rows implies implied", ""),
    "unequal": (_unequal, "rows point", ""),
    "convex-hull": (_convex_hull, "points", "cover"),
    "integer-hull": (_integer_hull, "rows symmetries trees generators", "cover cones statements"),
}
