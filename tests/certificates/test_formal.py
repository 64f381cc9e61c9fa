"""The checker written in Lean. The forgeries of the other files here reach it by conftest.py."""

import copy
import json
import os
import random
import re
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest
from formal_support import compare, require_lean
from support import DATA, ROOT, data_rows, needs_data, random_instance

import bbranching as bb
from bbranching.certificates import formal
from bbranching.certificates.standalone.main import STATUS_WORDS, check_certificate
from bbranching.instances import generators

SAMPLES = ROOT / "tests" / "samples" / "certificates-v1"
OPTIMUM = SAMPLES / "optimum.json"
CASES = int(os.environ.get("BBRANCHING_CASES", "1"))
COVERED = {
    *("optimum", "feasible", "infeasible", "packing", "no-packing"),
    *(f"constrained-{x}" for x in ("optimum", "bound", "infeasible", "feasible", "violation")),
}


@pytest.fixture
def lean():
    require_lean()


def is_covered(document):
    """As the manual has it."""
    side = document.get("side", {})
    return (
        document["claim"] in COVERED
        and len(document.get("degrees", [])) <= 1
        and not document.keys() & {"next", "point", "ray"}
        and not document["instance"].keys() & {"groups", "matroids"}
        and not any(side.get(key) for key in ("variables", "continuous", "optional"))
    )


def both(texts):
    return compare({text: STATUS_WORDS[check_certificate(text).status] for text in texts})


def test_the_proof_rests_on_the_standard_axioms_alone(lean):
    done = subprocess.run(
        [formal.find_lean() / "lean", "--stdin"],
        input="import Main\n#print axioms checker\n#check checker",
        env=os.environ | {"LEAN_PATH": str(formal.built() / "lib" / "lean")},
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout.splitlines() == [
        "'checker' depends on axioms: [propext, Classical.choice, Quot.sound]",
        "checker : SoundChecker Evidence Objection",
    ]


def test_nothing_in_the_sources_goes_round_the_proof():
    """The last five would let the compiled code differ from the code that is proved."""
    words = (
        r"\b(sorry|admit|axiom|native_decide|native|unsafe|extern|implemented_by|csimp|export)\b"
    )
    for path in formal.SOURCES.glob("*.lean"):
        assert not re.findall(words, path.read_text(encoding="utf-8")), path.name
    assert not re.search("^import", (formal.SOURCES / "Statement.lean").read_text("utf-8"), re.M)


def test_each_sample_is_verified_or_said_not_to_be_covered(lean):
    texts = [path.read_bytes() for path in sorted(SAMPLES.parent.glob("certificates-*/*.json"))]
    expected = ["verified" if is_covered(json.loads(text)) else "undecided" for text in texts]
    assert [verdict.status for verdict in formal.formal_verdicts(texts)] == expected
    assert {json.loads(text)["claim"] for text in texts} >= COVERED


@pytest.mark.parametrize(
    ("name", "statement"),
    [
        ("forced", "the greatest weight of a b-branching with 1 forced arc is 2.5"),
        ("spanning", "among those with the most arcs (3), the least weight of a b-branching is 6"),
        (
            "tour",
            "weight of a tour (a path through all vertices, from number 0 to number 2) is 7",
        ),
        ("constrained-bound", "a b-branching with 1 side constraint is at most 6"),
        ("no-packing", "there is no b-branching with the given in-degrees"),
    ],
)
def test_what_is_proved(lean, name, statement):
    assert formal.check_formally((SAMPLES / f"{name}.json").read_bytes()).statement.endswith(
        statement
    )


def test_a_constant_is_stated(lean):
    document = json.loads((SAMPLES / "constrained-optimum.json").read_text())
    document["side"]["constant"], document["value"] = "-1.05", "-0.05"
    statement = formal.check_formally(document).statement
    assert "(plus the constant -1.05)" in statement
    assert statement.endswith("is -0.05")


def test_the_text_is_read_as_python_reads_it(lean):
    text = json.dumps(json.loads(OPTIMUM.read_text()) | {"version": "VERSION"})
    good = text.replace('"VERSION"', "1")
    versions = ['"1"', '"01"', '"\\u0031"', " 1\t\r\n"]
    labels = [
        "NaN",
        "-1.5E+3",
        '{"a": [null]}',
        '"\\ud83d\\ude00 é \\ud800 \\/"',
        "[" * 50 + "]" * 50,
    ]
    wrong_versions = ["1.0", "1e0", "01", "+1", '"1.0"', '"2/2"', "true", '1, "version": 1', "1,"]
    wrong_versions += ['1, "v\\u0065rsion": 1', '1, "new": []', "1 /**/", "\x0c1"]
    wrong_labels = ['"\t"', '"\\x"', '"\\u12"', '{"a": 1, "a": 1}', "[1,]", "1.", "-", "nul", "'a'"]
    wrong_labels += ["1" * 5000, "[" * 10**5]

    def variants(versions, labels):
        texts = [text.replace('"VERSION"', version) for version in versions]
        texts += [
            re.sub(r'(?<="vertices": \[)"\w+"', lambda _, x=x: x, good, count=1) for x in labels
        ]
        return [x.encode() for x in texts]

    right = variants(versions, labels) + [good.encode(x) for x in ("utf-8-sig", "utf-16", "utf-32")]
    wrong = [*variants(wrong_versions, wrong_labels), b"", b"[]", b"\xff", good.encode() * 2]
    wrong += [good.encode() + b"\0", good.encode()[:-1]]
    assert [verdict.status for verdict in both(right)] == ["verified"] * len(right)
    assert [verdict.status for verdict in both(wrong)] == ["malformed"] * len(wrong)


def random_problem(rng):
    """Half are dense, so that they have solutions, and trees with some branches."""
    if is_dense := rng.random() < 0.5:
        n = rng.randint(3, 7)
        pairs = [(u, v) for u in range(n) for v in range(n) if u != v and rng.random() < 0.9]
        instance = bb.Instance([(*pair, rng.randint(1, 30)) for pair in pairs], vertices=range(n))
    else:
        instance = random_instance(rng, vertices=6, arcs=18, max_b=2)
    arcs, scale = range(instance.m), rng.choice([1, 1, 3, 10])
    instance = instance.replace(
        weights=[Fraction(w, scale) for w in instance.weights],
        columns={"cost": [Fraction(rng.randint(-2, 18), 2) for _ in arcs]},
    )
    fixed = rng.sample(arcs, min(instance.m, rng.choice([0, 0, 0, 1, 3, 5])))
    keywords = {"minimize": rng.random() < 0.5, "forced": fixed[::2], "forbidden": fixed[1::2]}
    shapes = [{}, {"spanning": True}, {"root": 0}, {"root": 0, "reachable": True}]
    shapes += [{"degrees": [rng.randint(0, b) for b in instance.b.tolist()]}]
    keywords |= rng.choice(shapes + [{"tour": True}] * 2 if is_dense else shapes)
    limit = {"cost": rng.randint(2 * instance.n, 5 * instance.n)}
    sides = [{"at_most": limit}, {"at_least": limit}, {"at_most": limit, "at_least": limit}]
    sides += [] if "tour" in keywords else [{"out_degree": 1}]
    return bb.Problem(instance, **keywords, **(rng.choice(sides) if rng.random() < 0.6 else {}))


def certificates(rng, count):
    """What the solvers write, and what they write of a user's answer."""
    for _ in range(count):
        try:
            problem = random_problem(rng)
            best = bb.solve(problem)
        except bb.Infeasible as error:
            yield error.certificate
            continue
        except bb.InputError:
            continue
        yield best.certificate
        changed = set(best.arcs) ^ {arc for arc in range(problem.instance.m) if rng.random() < 0.1}
        if not problem.keywords.get("tour"):
            yield bb.check(problem, solution=sorted(changed)).certificate


def places(value):
    keys = value if isinstance(value, dict) else range(len(value))
    for key in keys:
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


def altered(rng, document):
    """Mostly a change that leaves it well formed, since those reach the mathematics."""
    document = copy.deepcopy(document)
    part = rng.choice([document, *(x for x in document.values() if x and isinstance(x, dict))])
    holder, key = rng.choice(list(places(part)))
    old, chance = holder[key], rng.random()
    if chance < 0.05:
        holder[key] = rng.choice([None, True, 1.0, -1, "", [], {}, "1/0", [0], {"vertex": 0}])
    elif chance < 0.15:
        del holder[key]
    elif type(old) is int:
        holder[key] = rng.choice([old - 1, old + 1, 0, rng.randrange(6)])
    elif isinstance(old, str) and re.fullmatch(r"-?\d+(\.\d+|/[1-9]\d*)?", old):
        x = Fraction(old)
        holder[key] = str(
            rng.choice([x + 1, x - 1, x + Fraction(1, 7), x - Fraction(1, 99), -x, 0])
        )
    elif isinstance(old, str):
        holder[key] = rng.choice(
            ["min", "max"] if key == "sense" else ["<=", "=", ">=", *sorted(COVERED)]
        )
    elif isinstance(old, list):
        old.insert(rng.randint(0, len(old)), rng.choice([*old, rng.randrange(4)]))
    elif isinstance(old, dict):
        extras = {"infeasible": True, "fix": [rng.randrange(4)], "at": 1, "constant": "1", "new": 0}
        old.update([rng.choice(list(extras.items()))])
    else:
        holder[key] = not old
    return document


@pytest.mark.filterwarnings("ignore::bbranching.InputWarning")
def test_the_checkers_agree_on_what_the_solvers_write_and_on_alterations_of_it(lean):
    rng = random.Random(30)
    originals = list(certificates(rng, 150 * CASES))
    assert all(formal.formal_verdicts(originals))
    assert {document["claim"] for document in originals} >= COVERED - {"constrained-bound"}
    keys = Counter(
        key for x in originals for node in x.get("tree", {}).get("nodes", []) for key in node
    )
    assert keys.keys() >= {"branch", "at", "fix", "blocked", "infeasible", "dual", "multipliers"}
    samples = [json.loads(path.read_text()) for path in sorted(SAMPLES.glob("*.json"))]
    originals += list(filter(is_covered, samples)) * 3 * CASES
    texts = [json.dumps(altered(rng, x)).encode() for x in originals for _ in range(20)]
    counts = Counter(verdict.status for verdict in both(texts))
    assert min(counts[status] for status in ("verified", "rejected", "malformed")) > 300
    assert counts["undecided"] < counts.total() / 20


def test_a_tree_may_branch_on_several_sums(lean):
    """a -> b weighs 9 and breaks the budget. The second sum, column 3 and row 2, is its use."""
    document = json.loads((SAMPLES / "constrained-optimum.json").read_text())
    leaves = [
        {"multipliers": [[2, "9"]]},
        {"infeasible": True, "multipliers": [[0, "1"], [2, "-3"]]},
    ]
    tree = {"sum": [0, 1], "sums": [[1, 0]], "nodes": [{"branch": 3}, *leaves]}
    trees = [tree, tree | {"sums": [[0, 1]]}]
    verdicts = formal.formal_verdicts(document | {"tree": tree} for tree in trees)
    assert [verdict.status for verdict in verdicts] == ["verified", "rejected"]


def test_deeply_nested_sets(lean):
    best = bb.solve(bb.Instance.from_arrays(*generators.nested(5000, 20000)))
    assert len(best.certificate["dual"]["sets"]) > 2000
    assert formal.check_formally(best.certificate).statement.endswith(f" is {best.value}")


@needs_data
@pytest.mark.parametrize("row", data_rows("expected.csv"), ids=lambda row: row["file"])
def test_real_optima(lean, row):
    for b in (1, 2):
        verdict = formal.check_formally(bb.solve(bb.read(DATA / row["file"], b=b)).certificate)
        assert Fraction(verdict.statement.split()[-1]) == Fraction(row[f"max_b{b}"])


@needs_data
@pytest.mark.parametrize(("name", "length"), [("br17", 39), ("ftv33", 1286), ("ftv70", 1950)])
def test_real_tours(lean, name, length):
    document = bb.solve(bb.read(DATA / f"{name}.atsp"), tour=True, minimize=True).certificate
    assert formal.check_formally(document).statement.endswith(f" is {length}")
    bound = {key: document[key] for key in document.keys() - {"arcs", "value"}}
    bounds = [bound | {"claim": "constrained-bound", "bound": length + more} for more in (0, 1)]
    assert [verdict.status for verdict in formal.formal_verdicts(bounds)] == [
        "verified",
        "rejected",
    ]


def test_the_command_and_the_call(lean, run, tmp_path):
    statement = "the greatest weight of a b-branching is 31"
    assert f"Proved in Lean: {statement}." in run("verify", "--formal", OPTIMUM).out
    assert run("verify", "--formal", OPTIMUM, "--json").report["formal"] == statement
    assert bb.verify(OPTIMUM, formal=True).formal == statement
    status, _, err = run("verify", "--formal", SAMPLES / "cover.json")
    assert status == 3
    assert 'does not cover the claim "cover"' in err
    (forged := tmp_path / "forged.json").write_text(OPTIMUM.read_text().replace('"31"', '"32"'))
    assert run("verify", "--formal", forged).status == 1


def test_without_lean_the_command_to_install_it_is_given(run, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    status, _, err = run("verify", "--formal", OPTIMUM)
    assert status == 2
    assert f"micromamba create -y -p {tmp_path}/bbranching/lean4 -c conda-forge lean4=" in err
    assert run("verify", OPTIMUM).status == 0


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Installs, where the message says to, a Lean that runs this script in place of a build."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    (folder := tmp_path / "bbranching" / "lean4" / "bin").mkdir(parents=True)

    def install(build, version="1"):
        for name, script in (("lake", build), ("lean", f"print({version!r})")):
            (folder / name).write_text(f"#!{sys.executable}\n{script}\n")
            (folder / name).chmod(0o755)

    return install


BUILD = """
import os, pathlib
assert os.path.exists("Statement.lean") and os.path.exists("lakefile.toml")
os.makedirs(".lake/build/bin")
pathlib.Path(".lake/build/bin/checker").touch()
print("built", file=open("../builds", "a"))
"""


def test_it_is_built_once_for_each_version_and_never_beside_the_source(stand_in, tmp_path):
    sources, builds = sorted(formal.SOURCES.iterdir()), tmp_path / "bbranching" / "builds"
    stand_in(BUILD)
    with ThreadPoolExecutor() as pool:
        (first,) = set(pool.map(lambda _: formal.built(), range(4)))
    assert (first.parent, builds.read_text().count("built")) == (builds.parent, 1)
    (first / "bin" / "checker").unlink()
    assert (formal.built() / "bin" / "checker").exists()
    stand_in(BUILD, version="2")
    assert formal.built() != first
    assert sorted(formal.SOURCES.iterdir()) == sources


def test_a_build_that_fails_says_why_and_leaves_nothing(stand_in, tmp_path):
    stand_in("raise SystemExit('error: unknown tactic')")
    with pytest.raises(bb.InputError, match=r"unknown tactic.*micromamba create"):
        formal.built()
    assert {path.name for path in (tmp_path / "bbranching").iterdir()} == {"lean4", "building.lock"}
