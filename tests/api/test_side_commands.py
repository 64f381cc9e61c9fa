"""Side constraints and tours on the command line, against enumeration and published optima."""

import itertools
import json
import random
import re
import subprocess
from collections import Counter
from fractions import Fraction

import pytest
from files_support import vipr_claim
from models_support import CASES_FACTOR, require_program, stop_search_after
from support import DATA, all_b_branchings, in_degrees, needs_data, weight

import bbranching as bb

LINKS = "tail,head,weight,cost\nr,a,9,5\nr,b,8,5\na,b,3,1\nb,a,4,1\nb,c,2,1\nr,c,6,3\n"


@pytest.fixture
def links(tmp_path):
    (tmp_path / "links.csv").write_text(LINKS)
    return tmp_path / "links.csv"


def random_case(rng, path):
    """A file, options for it, and the rank and arcs of each solution; the best ranks highest."""
    n, b, unit = rng.randint(2, 4), rng.randint(1, 2), rng.choice([1, 1, 2, Fraction(1, 3)])
    lift = rng.choice([[0], [0], [0], [1000, 2000]])
    ends = [(v, v + 1) for v in range(n - 1)] + [
        (rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(2, 6))
    ]
    arcs = [(f"v{u}", f"v{v}", rng.randint(-3, 12) * unit + rng.choice(lift)) for u, v in ends]
    cost = [rng.randint(-1, 6) * rng.choice([1, 2, 2]) for _ in arcs]
    groups = [rng.choice("pq") for _ in arcs] if rng.random() < 0.2 else None
    columns = zip(arcs, cost, groups or "p" * len(arcs), strict=True)
    lines = [",".join(map(str, [*arc, c, group])) for arc, c, group in columns]
    path.write_text("\n".join(["tail,head,weight,cost,kind", *lines]))
    instance, words = bb.Instance(arcs, b=b), ["--b", b]
    solutions = all_b_branchings(instance)

    def keep(test, *options):
        words.extend(options)
        solutions[:] = filter(test, solutions)

    limit = rng.randint(0, 25) / 2
    keep(lambda s: sum(cost[a] for a in s) <= limit, "--at-most", f"cost={limit}")
    if groups:
        keep(lambda s: len({(ends[a][1], groups[a]) for a in s}) == len(s), "--group", "kind")
    if rng.random() < 0.4:
        least = int(limit) - rng.randint(0, 2)
        keep(lambda s: sum(cost[a] for a in s) >= least, "--at-least", f"cost={least}")
    if rng.random() < 0.4:
        keep(lambda s: len({ends[a][0] for a in s}) == len(s), "--out-degree", 1)
    if rng.random() < 0.3:
        keep(lambda s: in_degrees(instance, s) == [0] + [b] * (n - 1), "--root", "v0")
    if rng.random() < 0.2:
        keep(lambda s: 0 in s and 1 not in s, "--forced", 0, "--forbidden", 1)
    is_spanning, sign = rng.random() < 0.3, rng.choice([1, 1, -1])
    words += ["--spanning"] * is_spanning + ["--minimize"] * (sign < 0)
    return words, {s: (len(s) * is_spanning, sign * weight(instance, s)) for s in solutions}, sign


def test_solve_verify_and_export_against_enumeration(run, tmp_path):
    rng, seen = random.Random(1), Counter()
    file, proof, vipr = (tmp_path / name for name in ("arcs.csv", "proof.json", "proof.vipr"))
    for _ in range(50 * CASES_FACTOR):
        words, ranks, sign = random_case(rng, file)
        solved = run("solve", file, *words, "--json", "-o", proof)
        assert solved.status == (0 if ranks else 1)
        assert run("verify", proof, "--against", file, *words).status == 0
        vipr.unlink(missing_ok=True)
        assert run("export", file, *words, "--to", vipr).status == solved.status
        tree = json.loads(proof.read_text())["tree"]
        if ranks:
            size, best = max(ranks.values())
            assert ranks[tuple(solved.report["arcs"])] == (size, best)
            assert Fraction(solved.report["value"]) == sign * best
            assert vipr_claim(vipr) == sign * (best + size * Fraction(tree.get("shift", 0)))
        elif vipr.exists():
            assert vipr_claim(vipr) is None
            seen["no solution"] += 1
        seen.update(key for node in tree["nodes"] for key in node)
    assert {"no solution", "branch", "fix", "infeasible"} <= set(seen)


def test_check_against_enumeration(run, tmp_path):
    rng, seen = random.Random(2), set()
    file, mine, proof = (tmp_path / name for name in ("arcs.csv", "mine.csv", "proof.json"))
    for _ in range(25 * CASES_FACTOR):
        words, ranks, _ = random_case(rng, file)
        arcs = rng.choice([*ranks, max(ranks, key=ranks.get, default=(0,)), (0, 1, 2)])
        mine.write_text("\n".join(["arc", *map(str, arcs)]))
        words += ["--solution", mine]
        checked = run("check", file, *words, "--json", "-o", proof)
        verdict = "suboptimal" if arcs in ranks else "infeasible"
        verdict = "optimal" if arcs in ranks and ranks[arcs] == max(ranks.values()) else verdict
        assert checked.report["yours"]["primal"]["verdict"] == verdict
        assert checked.status == (verdict != "optimal")
        assert run("verify", proof, "--against", file, *words).status == 0
        seen.add(verdict)
    assert len(seen) == 3


def test_the_vipr_reader_here_accepts_no_altered_tree(run, links, tmp_path):
    path = tmp_path / "tree.vipr"
    run("export", links, "--at-most", "cost=8", "--to", path)
    text = path.read_text()
    assert vipr_claim(path) == 15
    for old, new in [("side_0 L 8", "side_0 L 9"), ("G 1 1", "G 2 1"), (" 15 15", " 14 14")]:
        path.write_text(text.replace(old, new))
        with pytest.raises(AssertionError):
            vipr_claim(path)


@pytest.mark.parametrize(("ending", "flag"), [(".lp", "--lp"), (".mps", "--freemps")])
def test_glpsol_finds_the_same_optimum(run, tmp_path, ending, flag):
    require_program("glpsol")
    rng, file, model = random.Random(3), tmp_path / "arcs.csv", tmp_path / f"model{ending}"
    for _ in range(12 * CASES_FACTOR):
        words, ranks, sign = random_case(rng, file)
        exported = run("export", file, *words, "--to", model, "--json")
        if ranks:
            subprocess.run(["glpsol", flag, model, "-o", tmp_path / "out"], capture_output=True)
            found = re.search(r"Objective: +value = (\S+)", (tmp_path / "out").read_text())[1]
            assert Fraction(found) == sign * max(ranks.values())[1] * exported.report["factor"]
            subprocess.run(["glpsol", flag, model, "-w", tmp_path / "raw"], capture_output=True)
            chosen = re.findall(r"^j (\d+) 1$", (tmp_path / "raw").read_text(), re.MULTILINE)
            m = len(file.read_text().splitlines()) - 1
            arcs = tuple(int(j) - 1 for j in chosen if int(j) <= m)
            for mine in (["out"], ["raw", "--model", model]):
                given = "--solution", tmp_path / mine[0], *mine[1:]
                checked = run("check", file, *words, *given, "--json")
                assert checked.status == (arcs not in ranks), checked.err


RAW = "c Problem:\nc Status: INTEGER OPTIMAL\ns mip {rows} 6 o {value}\n{i}{j}e o f\n"


@pytest.mark.parametrize(
    ("x", "options", "status", "words"),
    [
        ("1 0 0 0 0 1", "cost=8", 0, "Your arcs are optimal"),
        ("0.9999999 0 0 0 0 1", "cost=8", 0, "rounded to integers"),
        ("0.999 0 0 0 0 1", "cost=8 --tolerance 0.01", 0, "rounded to integers"),
        ("0.999 0 0 0 0 1", "cost=8", 2, "--tolerance"),
        ("1 0 0 0 0 0", "cost=8", 1, "yours is 6 away"),
        ("1 1 0 0 0 0", "cost=8", 1, "10 > 8"),
        ("1 0 0 0 0 1", "cost=9", 2, "model of another question"),
        ("1 0 0 0 0 1", "cost=8 --minimize", 2, "model of another question"),
        ("1 0 0 0 0 1", "cost=8 --out-degree 1", 1, "lacks the side constraint"),
        ("1 0 0 0 0 1", "cost=8 --dual y.csv", 2, "no dual"),
    ],
)
def test_a_solver_s_file_for_the_integer_program(run, links, tmp_path, x, options, status, words):
    model, mine, proof = (tmp_path / name for name in ("e.lp", "e.w", "proof.json"))
    rows = run("export", links, "--at-most", "cost=8", "--to", model, "--json").report["rows"]
    value = sum(w * float(one) for w, one in zip([9, 8, 3, 4, 2, 6], x.split(), strict=True))
    i = "".join(f"i {row + 1} 0\n" for row in range(rows))
    j = "".join(f"j {column} {one}\n" for column, one in enumerate(x.split(), 1))
    mine.write_text(RAW.format(rows=rows, value=value, i=i, j=j))
    asked = "--at-most", *options.split(), "--solution", mine, "--model", model
    checked = run("check", links, *asked, "-o", proof)
    assert (checked.status, words in checked.out + checked.err) == (status, True)
    assert status == 2 or run("verify", proof, "--against", links, *asked).status == 0


def test_a_certificate_answers_only_its_own_constraints(run, links, tmp_path):
    proof, free, limits = tmp_path / "proof.json", tmp_path / "free.json", tmp_path / "out.csv"
    limits.write_text("vertex,out_degree\nr,2\n")
    asked = ["--at-most", "cost=9", "--at-least", "cost=1", "--out-degree-file", limits]
    assert run("solve", links, *asked, "-o", proof, "--json").report["value"] == "18"
    run("solve", links, "-o", free)

    def status(certificate, *words):
        return run("verify", certificate, "--against", links, *words).status

    assert status(proof, *asked[2:], *asked[:2]) == 0
    assert status(proof) == status(proof, *asked[2:]) == status(proof, *asked[:4]) == 1
    assert status(proof, "--at-most", "cost=10", *asked[2:]) == 1
    assert status(proof, *asked, "--out-degree", 3) == status(proof, *asked, "--minimize") == 1
    assert status(free, "--at-most", "cost=1000") == 1
    links.write_text(LINKS.replace("2,1\n", "2,2\n"))
    assert status(proof, *asked) == 1


@pytest.mark.parametrize("name", ["cost", "miles", "weight"])
def test_a_limited_column_stays_the_weight(run, tmp_path, name):
    (tmp_path / "arcs.csv").write_text(f"from,to,{name}\nr,a,5\nr,b,5\na,b,1\nb,a,1\n")
    words = "solve", tmp_path / "arcs.csv", "--root", "r", "--minimize", "--at-most", f"{name}=10"
    for more, value in (([], "6"), (["--weight", "none"], "2")):
        report = run(*words, *more, "--json").report
        assert (report["value"], report["warnings"]) == (value, [])


@pytest.mark.parametrize(
    ("columns", "value", "is_doubtful"),
    [("cost,year", "5", True), ("cost,profit", "7", False), ("cost,weight", "7", False)],
)
def test_a_limited_column_beside_another(run, tmp_path, columns, value, is_doubtful):
    (tmp_path / "arcs.csv").write_text(f"from,to,{columns}\nr,a,5,7\n")
    report = run("solve", tmp_path / "arcs.csv", "--at-most", "cost=10", "--json").report
    assert (report["value"], "--weight" in str(report["warnings"])) == (value, is_doubtful)


def test_packings_against_enumeration(run, tmp_path):
    rng, file, proof = random.Random(4), tmp_path / "arcs.csv", tmp_path / "proof.json"
    seen = set()
    for _ in range(15 * CASES_FACTOR):
        ends = [("r", "a"), ("r", "b"), *rng.choices([*itertools.permutations("rab", 2)], k=7)]
        arcs = [(*pair, rng.randint(1, 9), rng.randint(1, 6)) for pair in ends]
        file.write_text(
            "\n".join(["tail,head,weight,cost", *(",".join(map(str, x)) for x in arcs)])
        )
        instance, limit = bb.Instance([arc[:3] for arc in arcs]), rng.randint(3, 18)
        trees = [s for s in all_b_branchings(instance) if in_degrees(instance, s) == [0, 1, 1]]
        unions = [sum(parts, ()) for k in range(1, 5) for parts in itertools.combinations(trees, k)]
        unions = [
            s for s in unions if len(set(s)) == len(s) and sum(arcs[a][3] for a in s) <= limit
        ]
        most, words = (
            max(map(len, unions), default=0),
            ["--root", "r", "--at-most", f"cost={limit}"],
        )
        packed = run("pack", file, *words, "--json", "-o", proof)
        assert (packed.status, packed.report["k"]) == (not most, max(most // 2, 1))
        assert run("verify", proof, "--against", file, *words).status == 0
        pairs = [weight(instance, s) for s in unions if len(s) == 4]
        packed = run("pack", file, *words, "--k", 2, "--maximize", "--json")
        assert packed.report.get("value") == (str(max(pairs)) if pairs else None)
        if pairs:
            run("export", file, *words, "--k", 2, "--to", tmp_path / "p.vipr")
            assert vipr_claim(tmp_path / "p.vipr") == max(pairs)
        seen.add(most)
    assert run("pack", file, "--root", "r", "--at-most", "cost=1").status == 1
    assert {2, 4} <= seen


def test_tours_against_enumeration(run, tmp_path):
    rng, file, proof = random.Random(5), tmp_path / "roads.csv", tmp_path / "proof.json"
    seen = set()
    for _ in range(15 * CASES_FACTOR):
        pairs = rng.sample([*itertools.product("abcdef", repeat=2)], rng.randint(16, 30))
        length, sense = {pair: rng.randint(1, 30) for pair in pairs}, rng.choice([min, min, max])
        file.write_text(
            "\n".join(["tail,head,weight", *(f"{u},{v},{w}" for (u, v), w in length.items())])
        )
        totals = {
            stops: sum(length[leg] for leg in legs)
            for stops in itertools.permutations(bb.read(file).labels)
            if set(legs := [*itertools.pairwise((*stops, stops[0]))]) <= length.keys()
        }
        words = [
            "--tour",
            *["--maximize"] * (sense is max),
            *["--root", pairs[3][1]] * rng.randint(0, 1),
        ]
        solved = run("solve", file, *words, "--json", "-o", proof)
        assert solved.status == (not totals)
        assert run("verify", proof, "--against", file, *words).status == 0
        assert run("verify", proof, "--against", file, "--minimize").status == 1
        statement = run("verify", proof, "--json").report["statement"]
        assert totals or statement.startswith("there is no tour (")
        if totals:
            best = sense(totals.values())
            assert f" weight of a tour is {best} (" in statement
            assert totals[tuple(solved.report["tour"])] == int(solved.report["value"]) == best
            run("solve", file, *words, "-o", tmp_path / "tour.csv")
            assert run("check", file, *words, "--solution", tmp_path / "tour.csv").status == 0
        seen.add(solved.status)
    assert seen == {0, 1}


def test_a_time_limit_reports_a_solution_and_a_proved_bound(run, tmp_path, monkeypatch):
    rng, file, proof = random.Random(6), tmp_path / "arcs.csv", tmp_path / "proof.json"
    costs = {pair: rng.randint(20, 90) for pair in itertools.permutations("abcdefghi", 2)}
    lines = [f"{u},{v},{c + rng.randint(0, 9)},{c}" for (u, v), c in costs.items()]
    file.write_text("\n".join(["tail,head,weight,cost", *lines]))
    words = ["--at-most", "cost=333"]
    best = int(run("solve", file, *words, "--json").report["value"])
    stop_search_after(2, monkeypatch)
    stopped = run("solve", file, *words, "--json", "--time-limit", 1000, "-o", proof)
    value, bound, gap = (int(stopped.report[key]) for key in ("value", "bound", "gap"))
    assert stopped.status == 3
    assert value <= best <= bound == value + gap > value
    assert (
        "weight" in run("verify", proof, "--against", file, *words, "--json").report["not_compared"]
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve --at-most cost", "write COLUMN=N"),
        ("solve --at-most cost<=3", "write COLUMN=N"),
        ("solve --at-least cost=much", "--at-least cost"),
        ("solve --at-most price=3", "price"),
        ("solve --out-degree 1.5", "--out-degree"),
        ("solve --out-degree 1 --subsets all", "leave out --subsets"),
        ("solve --tour --b 2", "takes b = 1"),
        ("solve --tour --root z", "--root"),
        ("export --out-degree 1 --to x.lp --dual", "--relaxed"),
    ],
)
def test_refusals(run, links, words, message, monkeypatch):
    monkeypatch.chdir(links.parent)
    command, *options = words.split()
    refused = run(command, links, *options)
    assert refused.status == 2
    assert message in refused.err


@needs_data
@pytest.mark.parametrize(("name", "published"), [("br17", 39), ("ftv33", 1286), ("ftv70", 1950)])
def test_published_tours(run, name, published, tmp_path):
    solved = run("export", DATA / f"{name}.atsp", "--tour", "--json", "--to", tmp_path / "t.vipr")
    assert (solved.report["value"], solved.report["verified"]) == (str(published), True)
    assert vipr_claim(tmp_path / "t.vipr") == published


@pytest.mark.parametrize(
    ("text", "most", "value"),
    [
        ("a b 3\nb c 2\nc a 4\n", "6.5", "6"),  # Two arcs of the triangle weigh 5, 6 or 7.
        ("tail,head,km\na,b,3\nb,c,2\nc,a,4\n", "5", "5"),
        ("tail,head\na,b\nb,c\nc,a\n", "1", "1"),
    ],
)
def test_a_limit_on_weight_means_the_weights_as_in_python(run, tmp_path, text, most, value):
    path, proof = tmp_path / "arcs.txt", tmp_path / "proof.json"
    path.write_text(text)
    report = run("solve", path, "--at-most", f"weight={most}", "--json", "-o", proof).report
    assert (report["value"], report["warnings"]) == (value, [])
    assert bb.solve(bb.read(path), at_most={"weight": Fraction(most)}).value == int(value)
    assert run("verify", proof, "--against", path, "--at-most", f"weight={most}").status == 0
    assert run("verify", proof, "--against", path, "--at-most", "weight=0").status == 1


def test_a_column_called_weight_is_limited_though_another_holds_the_weights(run, links):
    options = "--weight", "cost", "--at-most", "weight=9", "--json"
    assert run("solve", links, *options).report["value"] == "5"  # r -> a or r -> b, alone.
