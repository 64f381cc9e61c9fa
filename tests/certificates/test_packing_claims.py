"""Rankings and verdicts whose solutions are packings, and forced arcs that block a set."""

import pytest

import bbranching as bb

HEAD = {"format": "bbranching-certificate", "version": 1, "degrees": [[0, 1]] * 2, "side": {}}
HEAD["instance"] = {"vertices": ["r", "a"], "b": [1, 1], "arcs": [[0, 1, w] for w in "321"]}


def parts(*arcs):
    return [{"arcs": [arc]} for arc in arcs]


# The unions {0, 1}, {0, 2} and {1, 2} weigh 5, 4 and 3.
RANKING = HEAD | {
    "claim": "ranking",
    "sense": "max",
    "solutions": [{"value": "5", "parts": parts(0, 1)}],
    "others": "worse",
    "tree": {"nodes": [{"differs": [[0, "0.5"]], "dual": {"vertex": ["0", "-1.5"]}}]},
}
BETTER = HEAD | {"claim": "constrained-feasible", "parts": parts(0, 2), "value": "4"}
BETTER["better_parts"] = parts(1, 0)
VIOLATION = HEAD | {"claim": "constrained-violation", "parts": parts(0, 0)}
LOOP = {key: HEAD[key] for key in ("format", "version", "degrees")} | {
    "instance": HEAD["instance"] | {"arcs": [[0, 1, "0"], [0, 1, "0"], [1, 1, "0"]]},
    "claim": "no-packing",
    "forced": [2],
    "witness": {"set": [1]},
}


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (RANKING, "packings with the same arcs count as one"),
        (BETTER, "of weight 4, but a better one has weight 5"),
        (VIOLATION, "the parts are not a packing of 2 b-branchings rooted at r: the parts overlap"),
        (LOOP, "needs 2 entering arcs from outside, and has 1"),
    ],
)
def test_what_is_proved(document, words):
    assert words in bb.verify(document).statement


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (RANKING | {"solutions": [{"value": "4", "parts": parts(0, 2)}]}, "leaves room"),
        (
            RANKING | {"solutions": [{"value": 5, "parts": parts(i, 1 - i)} for i in (0, 1)]},
            "twice",
        ),
        (RANKING | {"solutions": [{"value": "5", "arcs": [0, 1]}]}, "just one of the keys"),
        (BETTER | {"better_parts": parts(2, 0)}, "no better"),
        (BETTER | {"better": [0]}, "just one of the keys"),
        (VIOLATION | {"parts": parts(0, 1)}, "meet every"),
        (VIOLATION | {"parts": [{"arcs": [0], "times": 2}]}, "taken once"),
        (LOOP | {"forced": []}, "not violated"),
    ],
)
def test_a_forgery_is_not_accepted(document, words):
    assert words in bb.verify(document).reasons[0]
