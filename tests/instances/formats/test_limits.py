"""Files past the stated limits, and damaged ones: an InputError, in little memory."""

import gzip
import io
import random
import tracemalloc
import zipfile

import pytest
from graph_samples import GRAPH_SAMPLES as SAMPLES
from reading_support import refusal, save, workbook

from bbranching.instances import InputError
from bbranching.instances.formats.read import read

HUGE = 2_000_000_000
MANY_NODES = "{" + " ".join(map(str, range(2000))) + "}"
ENTITIES = '<!DOCTYPE graphml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><graphml>&b;</graphml>'


def repacked(change):
    """A workbook whose sheet's XML has gone through ``change``."""
    content = io.BytesIO()
    original = zipfile.ZipFile(io.BytesIO(workbook({"A": [["a", "b", 1]]})))
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in original.namelist():
            part = original.read(name)
            archive.writestr(name, change(part) if "sheet1" in name else part)
    return content.getvalue()


LIMITS = {
    "digits": (lambda: "a,b," + "9" * 100_000, "digits"),
    "exponent": (lambda: "a,b,1e-999999999", "digits"),
    "denominators": (lambda: "".join(f"a,b,1/{10**30 + k}\n" for k in range(999)), "denominator"),
    "tsplib size": (lambda: "DIMENSION: 900000\nEDGE_WEIGHT_SECTION\n1 2", "calls for"),
    "array size": (
        lambda: "%%MatrixMarket matrix array real general\n900000 900000\n1",
        "calls for",
    ),
    "mtx size": (
        lambda: f"%%MatrixMarket matrix coordinate real general\n{HUGE} {HUGE} 0",
        "limit",
    ),
    "dimacs size": (lambda: f"p sp {HUGE} 1\na 1 2 3", "limit"),
    "konect size": (lambda: f"% asym unweighted\n% 1 {HUGE} {HUGE}\n1 2", "limit"),
    "pajek size": (lambda: f"*Vertices {'9' * 5000}\n", "limit"),
    "gml nesting": (lambda: "graph [ " * 100_000, "nesting"),
    "stp size": (lambda: f"SECTION Graph\nNodes {HUGE}\nEdges 0\nEND", "limit"),
    "dot nesting": (lambda: "digraph " + "{" * 100_000, "nesting"),
    "dot subgraphs": (lambda: f"digraph {{ {MANY_NODES} -> {MANY_NODES} }}", "limit"),
    "xml nesting": (lambda: "<graphml>" * 100_000, "nesting"),
    "json nesting": (lambda: '{"a":' * 100_000, "nesting"),
    "python nesting": (lambda: "a b {'w': " + "[" * 4000 + "]" * 4000 + "}", "line 1"),
    "attributes": (lambda: "".join(f"a b {{'k{k}': 1}}\n" for k in range(999)), "limit"),
    "entities": (lambda: ENTITIES, "entities"),
    "gzip": (lambda: gzip.compress(b"a,b\n" * 2**22) * 200, "unpacks"),
    "xlsx size": (lambda: repacked(lambda part: part + b" " * 10**8), "unpacks"),
    "xlsx entities": (
        lambda: repacked(lambda part: b'<!DOCTYPE x [<!ENTITY a "b">]>' + part),
        "entities",
    ),
    "xlsx rows": (lambda: repacked(lambda part: part.replace(b'r="1"', b'r="999999999"')), "limit"),
}


@pytest.mark.parametrize("name", LIMITS)
def test_past_a_limit_a_file_is_refused_in_little_memory(tmp_path, name):
    content, words = LIMITS[name]
    path = save(tmp_path, content())
    tracemalloc.start()
    try:
        refusal(path, words)
        assert tracemalloc.get_traced_memory()[1] < 100 * 2**20
    finally:
        tracemalloc.stop()


def test_long_numbers_within_the_limit_are_exact(tmp_path):
    instance = read(save(tmp_path, f"a,b,{'9' * 2000}\nb,a,1e-2000\n"))
    assert (instance.weights[0], 1 / instance.weights[1]) == (10**2000 - 1, 10**2000)


PIECES = [*b"\n\r\t ,;|\"'#%*[]{}<>&:-./\\0129e\x00\xff\x1b", *b"\n\n,,  "]
WORDS = [b"", b"-1", b"1e9999", b"nan", b"99999999999999999999", b"null", "²é".encode(), b"[]"]


def mutated(rng, content):
    data = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 4])):
        start = rng.randrange(len(data) + 1)
        stop = start + rng.choice([0, 1, 1, 2, 8, 1000])
        other = rng.randrange(len(content))
        choices = [bytes([rng.choice(PIECES)]), rng.choice(WORDS), content[other : other + 12], b""]
        data[start:stop] = rng.choice(choices)
    return bytes(data)


@pytest.mark.filterwarnings("ignore::bbranching.InputWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_refused_in_one_safe_line(tmp_path, name):
    rng, refused = random.Random(name), 0
    for _ in range(250):
        path = save(tmp_path, mutated(rng, SAMPLES[name][0].encode()))
        try:
            instance = read(path, format=rng.choice([None, name.split()[0]]))
        except InputError as error:
            refused += 1
            assert str(error).startswith(str(path)) and str(error).isprintable()
        else:
            assert all(note.isprintable() for note in instance.notes)
            assert all(type(label) is str for label in instance.labels)
    assert 0 < refused < 250
