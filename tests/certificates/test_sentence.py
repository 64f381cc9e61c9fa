"""The sentence says all that was assumed, no label can rewrite it, and nothing goes unread."""

import copy
import json
import random
import re

import pytest
from support import CASES, ROOT, random_instance, subsets

import bbranching as bb
from bbranching.certificates.standalone import branching_rules, rules, schema
from bbranching.certificates.standalone.values import Vector
from bbranching.certificates.writer import certificate

SAMPLES = sorted((ROOT / "tests" / "samples").glob("certificates-*/*.json"))


def fault(name):
    return json.loads((CASES / "faults" / f"{name}.json").read_text())


CONSTANT, LABEL, VOID = map(
    fault, ("hidden-constant", "label-in-sentence", "empty-variable-skips-tree")
)


def labelled(*labels):
    return bb.verify(LABEL | {"instance": LABEL["instance"] | {"vertices": list(labels)}}).statement


def test_a_constant_is_stated_by_every_claim_that_has_one():
    solution = {key: CONSTANT[key] for key in CONSTANT if key != "tree"}
    for document in (
        CONSTANT,
        CONSTANT | {"claim": "constrained-bound", "bound": "1000"},
        solution | {"claim": "constrained-feasible"},
    ):
        assert "value (the weight plus the constant 999)" in bb.verify(document).statement


def test_a_constant_cannot_hide_in_a_variable():
    fixed = {"cost": "999", "lower": "1", "upper": "1", "integer": False}
    statement = bb.verify(CONSTANT | {"side": {"variables": [fixed]}, "values": ["1"]}).statement
    assert "plus the variables' costs" in statement


def test_a_label_of_several_words_is_quoted():
    assert bb.verify(LABEL).statement == (
        'the least weight of a b-branching rooted at "r is 1; before the change it" is 50'
    )


@pytest.mark.parametrize(
    "label",
    [
        'r" is 1; "x',
        "r\\",
        "r” is 1 “",
        "r＂ is 1",
        "rㅤisㅤ1",
        "r‮1",
        "r\nis 1",
        "",
        "r.",
        ["r", "is 1"],
        "x" * 999,
    ],
    ids=range(11),
)
def test_no_label_gets_out_of_its_quotes(label):
    outside = re.sub(r'"(?:[^"\\“”＂]|\\.)*"(\.\.\.)?', "LABEL", statement := labelled(label, "a"))
    assert outside == "the least weight of a b-branching rooted at LABEL is 50"
    assert statement.isprintable() and len(statement) < 200


def test_plain_labels_stay_plain_and_a_shared_one_gets_its_number():
    for label in ("r", "Zürich", "St-Denis", 7, "-1", "10.0.0.1"):
        assert f"rooted at {label} is 50" in labelled(label, "a")
    assert "rooted at a (number 0) is" in labelled("a", "a")


def test_a_variable_without_values_neither_skips_the_tree_nor_goes_unsaid():
    assert bb.verify(VOID).status == "malformed"
    assert bb.verify(VOID | {"tree": {"nodes": [{"branch": 99}]}}).status == "malformed"
    assert bb.verify(VOID | {"tree": {"nodes": []}}).status == "rejected"
    honest = VOID | {"tree": {"nodes": [{"infeasible": True}]}}
    assert "has no value within its bounds" in bb.verify(honest).statement


def test_names_and_subsets_that_no_leaf_uses_are_read():
    assert not bb.verify(CONSTANT | {"tree": {"nodes": [{}], "subsets": [[7]]}})
    variable = {"cost": "0", "lower": "0", "upper": "1", "integer": False, "name": {}}
    assert not bb.verify(CONSTANT | {"side": {"variables": [variable]}, "values": [0], "value": 1})


def places(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*path, key)
            yield from places(value[key], (*path, key))


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_every_value_but_a_label_is_read(path):
    document = json.loads(path.read_text())
    found = [x for x in places(document) if x[:2] != ("instance", "vertices")]
    for *steps, last in random.Random(0).sample(found, min(len(found), 120)):
        holder = spoilt = copy.deepcopy(document)
        for step in steps:
            holder = holder[step]
        holder[last] = 0.5
        assert bb.verify(spoilt).status == "malformed", (*steps, last)


def test_out_degrees_are_told_whatever_stands_beside_them():
    def words(*rows):
        side = [{"leaving": x, "relation": relation, "right": "1"} for x, relation in rows]
        return bb.verify(CONSTANT | {"side": {"constraints": side}, "value": "1"}).statement

    assert "with at most 1 arc out of each vertex is" in words(([0], "<="))  # None leaves a.
    assert "each vertex and exactly 1 arc out of set {r} is" in words(([0], "<="), ([0], "="))
    assert "each vertex" not in words(([1], "<="))


def test_the_fast_sums_of_the_rules_are_the_sums_of_their_rows():
    rng = random.Random(3)
    for _ in range(150):
        instance = random_instance(rng, vertices=5)
        n, m, keys = instance.n, instance.m, {"sense": "max", "point": [0] * instance.m, "value": 0}
        if is_exact := rng.random() < 0.5:
            keys["degrees"] = [[rng.choice([0, b, b]) for b in instance.b.tolist()] for _ in "ab"]
        parsed = schema.parse(certificate(instance, "bounds", **keys))
        sets = [list(x) for x in rng.choices(list(subsets(range(n), 1)), k=rng.randint(1, 4))]
        arcs = rng.sample(range(m), m // 2)
        for kind, fast_keys, row_keys in (
            ("set", [schema.SetEntry(x, []) for x in sets], sets),
            ("vertex", range(n), [[v] for v in range(n)]),
            ("arc", arcs, [[arc] for arc in arcs]),
        ):
            rule, live = (
                branching_rules.polytope_rules(parsed)[kind],
                rules.Live(parsed.digraph, range(m)),
            )
            fast, slow = (rules.Bound(live, Vector([0] * m, 1), set(range(m))) for _ in "ab")
            prices = [rng.randint(0, 99) for _ in row_keys]
            rule.subtract(fast_keys, Vector(prices, 3), fast)
            sign = -1 if kind == "set" and is_exact else 1
            rules.Rule.subtract(rule, row_keys, Vector([sign * y for y in prices], 3), slow)
            assert (fast.costs, fast.constant) == (slow.costs, slow.constant)
