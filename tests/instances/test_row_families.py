"""Families of rows in one line, against the same rows written out by loops."""

import itertools
import random
import time
from fractions import Fraction

import pytest
from support import random_instance, subsets

import bbranching as bb
from bbranching.instances.formats.inequalities import inequalities_of

K4 = bb.Instance(list(itertools.permutations("abcd", 2)), b={"c": 2})


def read(text, instance=K4):
    rows = inequalities_of(text, instance)
    return {(frozenset(row.terms.items()), row.relation, row.bound) for row in rows}


def families(instance):
    """Each text, with its relation, and its rows as a coefficient function and a bound."""
    vertices, b = range(instance.n), instance.b.tolist()
    sets = [set(members) for members in subsets(vertices, 1)]
    yield "x(out(v)) <= 1 for v", "≤", [(lambda t, h, v=v: t == v, 1) for v in vertices]
    yield "b(v) <= x(in(v)) for v", "≥", [(lambda t, h, v=v: h == v, b[v]) for v in vertices]
    yield (
        "x(A[X]) <= b(X) - 2 for X if |X| >= 2",
        "≤",
        [(lambda t, h, X=X: {t, h} <= X, sum(b[v] for v in X) - 2) for X in sets if len(X) > 1],
    )
    yield (
        "x(A[X]) <= (|X| - 1)/4 for X if |X| is odd and X != V",
        "≤",
        [
            (lambda t, h, X=X: {t, h} <= X, Fraction(len(X) - 1, 4))
            for X in sets
            if len(X) % 2 and len(X) < instance.n
        ],
    )
    yield (
        "x(out(X)) - 2 x(v->V - X) >= min(|V - X|, 1) for X for v in X",
        "≥",
        [
            (lambda t, h, X=X, v=v: (h not in X) * ((t in X) - 2 * (t == v)), len(X) < instance.n)
            for X in sets
            for v in X
        ],
    )
    yield (
        "x(u->v) + x(v->u) = 1 for u for v if u != v",
        "=",
        [(lambda t, h, e=e: {t, h} == {*e}, 1) for e in itertools.combinations(vertices, 2)],
    )


def test_families_agree_with_loops():
    rng = random.Random(1)
    for _ in range(40):
        instance = random_instance(rng)
        ends = list(zip(instance.tails.tolist(), instance.heads.tolist(), strict=True))
        for text, relation, rows in families(instance):
            expected = set()
            for entry, bound in rows:
                terms = frozenset((a, int(entry(*e))) for a, e in enumerate(ends) if entry(*e))
                if terms or not {"≤": bound >= 0, "≥": bound <= 0, "=": bound == 0}[relation]:
                    expected.add((terms, relation, bound))
            assert read(text, instance) == expected, text


@pytest.mark.parametrize(
    ("family", "members"),
    [
        ("x(in(v)) >= b(v) for v in {c, d}", ["x(in(c)) >= 2", "x(in(d)) >= 1"]),
        (
            "x(in(X)) >= 1 for X in subsets({c, d})",
            ["x(in(c)) >= 1", "x(in(d)) >= 1", "x(a->c) + x(b->c) + x(a->d) + x(b->d) >= 1"],
        ),
        ("x(u->v) + x(v->u) <= 1 for u, v in {a, b}", ["x(a->b) + x(b->a) <= 1"]),
        ("x(u->v) <= 0 for u in {a}, v in {b, c}", ["x0 <= 0", "x1 <= 0"]),
        ("x(u->v) <= 0 for u, v if u < v < c", ["x(a->b) <= 0"]),
        ('x(a->"a") <= 1 for a if a not in {b, c}', ["x(d->a) <= 1"]),
        ("x(a->a) + x(a->v) <= 1 for v in {b}", ["x(a->b) <= 1"]),
    ],
)
def test_ranges_and_conditions(family, members):
    assert read(family) == read(members)


def test_a_member_is_named_by_its_letters_and_loops_are_not_dropped_in_silence():
    assert inequalities_of("x(out(v)) <= 1 for v", K4)[1].name == "x(out(v)) <= 1 for v = b"
    looped = bb.Instance([("a", "a"), ("a", "b")])
    with pytest.warns(bb.InputWarning, match="for u for v"):
        assert read("x(u->v) <= 0 for u, v", looped) == read("x1 <= 0", looped)
    assert read("x(u->v) <= 0 for u for v", looped) == read(["x0 <= 0", "x1 <= 0"], looped)


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("x(out(w)) <= 1 for v", 1, 'no vertex "w"'),
        ("x(out(v)) <= 1 for", None, "write a letter"),
        ("x(out(v)) <= 1 for v in", 20, "set is missing"),
        ("x(out(v)) <= for v", 14, "two sides"),
        ("x(out(v)) <= 1 for v if", None, "comparison"),
        ("x(out(v)) <= 1 for v, v", 23, "another letter"),
        ("x(out(v)) <= 1 for v, w", 20, "nothing uses the letter w"),
        ("x(A[X]) <= 1 for X in {a}", 18, "subsets"),
        ("x(A[X]) <= 1 for X if |Y| > 1", 23, 'no vertex "Y"'),
        ("x(A[X]) <= 1 for X if x0 > 1", 23, "x0"),
        ("x0 * x1 <= 1", 6, "not linear"),
        ("x0 <= 9**9**9", 9, "a number or a variable"),
        ("x0 <= __import__('os').getpid()", 7, "a number or a variable"),
        ("x(A[X]) <= 1 / (|X| - 1) for X", 1, "divides by zero"),
        ("x0 <= " + "(" * 5000 + "1" + ")" * 5000, r"\d+", "too deeply"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_an_error_points_at_its_place(text, place, cause):
    with pytest.raises(bb.InputError, match=f"character {place}\\)" if place else "its end") as no:
        read(text)
    assert cause in str(no.value)


def test_a_large_family_is_refused_before_it_is_listed():
    instance, start = bb.read("complete:60"), time.process_time()
    for text in ("x(A[X]) <= 1 for X", "x(t->u) + x(v->w) <= 1 for t, u, v, w"):
        with pytest.raises(bb.Undecided, match="too large"):
            read(text, instance)
    assert time.process_time() - start < 5
    assert len(read("x(A[X]) <= 1 for X if |X| <= 2", instance)) == 60 * 59 // 2
