"""PHYLIP's distance matrices, in each shape and each way of laying out names and lines."""

import itertools
import random
from fractions import Fraction

import pytest
from reading_support import arcs_of, refusal, save, saved, with_warnings

from bbranching.instances.formats.read import read

SHAPES = {
    "square": lambda i, j: True,
    "lower": lambda i, j: j < i,
    "lower with diagonal": lambda i, j: j <= i,
    "upper": lambda i, j: j > i,
    "upper with diagonal": lambda i, j: j >= i,
}
NAMES = {
    "words": lambda i: f"{'Taxon_with_a_long_name_' + str(i)} ",
    "ten characters": lambda i: f"Sp. {chr(65 + i)}".ljust(10, "x" if i % 2 else " "),
    "blanks": lambda i: f"Homo sapiens {chr(65 + i)}\t",
    "numbers": lambda i: f"{i + 1:<10}",
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("naming", NAMES)
def test_every_distance_is_an_arc_each_way(tmp_path, shape, naming):
    rng = random.Random(1)
    for n in (3, 4, 5, 9, 16):
        pairs = list(itertools.combinations(range(n), 2))
        distance = {frozenset(pair): f"{rng.uniform(0.1, 2):.4f}" for pair in pairs}
        distance[frozenset((0, 2))] = "0.0000"
        names, lines = list(map(NAMES[naming], range(n))), [f"{n:5}"]
        for i, name in enumerate(names):
            row = [
                distance.get(frozenset((i, j)), "0.0000") for j in range(n) if SHAPES[shape](i, j)
            ]
            per_line = n if naming == "blanks" else 7
            chunks = ["  ".join(row[at : at + per_line]) for at in range(0, len(row), per_line)]
            lines.append(name + "\n  ".join(chunks))
        instance, warned = with_warnings(read, save(tmp_path, "\n".join(lines)))
        expected = [
            (names[i].strip(), names[j].strip(), Fraction(distance[frozenset((i, j))]))
            for i, j in itertools.permutations(range(n), 2)
        ]
        assert (sorted(arcs_of(instance)), warned) == (sorted(expected), ""), lines


@pytest.mark.parametrize("options", [[], ["--skip", 1], ["--format", "phylip"]])
def test_the_minimum_spanning_tree(tmp_path, run, options):
    path = saved(tmp_path, "3 / A 0 8 5 / B 8 0 4 / C 5 4 0")
    assert run("solve", path, "--minimize", "--spanning", "--json", *options).report["value"] == "9"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("4 / A 0 8 5 / B 8 0 4 / C 5 4 0", "line 1|4 rows"),
        ("3 / A 0 8 5 / B 8 0 4 / C 5 4", "line 1|3 rows"),
        ("3 / A / B 8 / C 5 4 / 3 / A / B 1 / C 2 3", "a file of its own"),
        ("3 / A 0 8 5 / B 8 0 4 / A 5 4 0", 'line 4|"A" is repeated'),
        ("3 / A 0 8 5 / B 8 0 NA / C 5 4 0", "line 3|--missing-weight"),
    ],
)
def test_a_fault_is_named(tmp_path, text, words):
    refusal(saved(tmp_path, text), words)
