"""Numbers that solvers can read, standard output, and TeX."""

import re
import subprocess
from fractions import Fraction

import pytest
from support import CASES
from test_export import glpsol_value, highs_value
from tex_support import compiled_text, needs_tex

import bbranching as bb

PRIMES = "tail,head,weight\na,b,1/10000019\nb,c,1/10000079\nc,d,1/10000103\nd,e,1\n"


def cbc_value(path):
    import pulp

    if not hasattr(pulp, "PULP_CBC_CMD"):
        pytest.skip("this PuLP brings no CBC")
    out = subprocess.check_output([pulp.PULP_CBC_CMD.pulp_cbc_path, path, "solve"], text=True)
    return float(re.search(r"Optimal objective (\S+)", out)[1])


@pytest.mark.parametrize("dual", [[], ["--dual"]])
def test_a_huge_common_denominator_warns_and_the_advice_works(run, tmp_path, dual):
    (source := tmp_path / "primes.csv").write_text(PRIMES)
    words = ["export", source, "--to", tmp_path / "model.lp", *dual, "--json"]
    (warning,) = run(*words).report["warnings"]
    report = run(*words, *re.search(r"--digits \d+", warning)[0].split()).report
    assert (report["warnings"], report["factor"]) == ([], 1)
    best = 1 + sum(Fraction(1, prime) for prime in (10000019, 10000079, 10000103))
    assert Fraction(report["value"]) == best
    assert glpsol_value(tmp_path / "model.lp") == pytest.approx(float(best), abs=1e-9)
    assert highs_value(tmp_path / "model.lp") == pytest.approx(float(best), abs=1e-6)


def test_a_long_decimal_warns_and_the_advice_works(tmp_path, recwarn):
    instance, path = bb.Instance([("a", "b", 0.1), ("b", "c", 0.001)]), tmp_path / "model.mps"
    with pytest.warns(bb.InputWarning, match="digits=17"):
        bb.export(instance, path)
    assert "rounded to 17 digits" in repr(bb.export(instance, path, digits=17))
    assert not recwarn.list
    assert cbc_value(path) == glpsol_value(path) == pytest.approx(-0.101)


@pytest.mark.parametrize("ending", [".lp", ".mps"])
def test_very_large_and_very_small_weights_get_an_exponent(tmp_path, ending):
    path, instance = tmp_path / f"model{ending}", bb.Instance([("a", "b", "1.5e300")])
    with pytest.warns(bb.InputWarning, match="infinity"):
        factor = bb.export(instance, path).factor
    assert glpsol_value(path, exact=False) == pytest.approx(factor * 1.5e300)
    bb.export(bb.Instance([("a", "b", "-12e-40"), ("b", "c", 2)]), path)
    assert "12e-40 " in path.read_text().replace("\n", " ")
    assert abs(cbc_value(path)) == 2


@pytest.mark.parametrize("option", ["--to-format", "--format"])
def test_standard_output_gets_the_model_alone(run, tmp_path, option):
    source = CASES / "nested.csv"
    assert "--to-format" in run("export", source, "--to", "-").err
    piped = run("export", source, "--to", "-", option, "lp")
    run("export", source, "--to", tmp_path / "model.lp")
    assert (piped.status, piped.out) == (0, (tmp_path / "model.lp").read_text())
    assert "optimum 31" in piped.err
    assert run("export", source, "--to", "-", option, "lp", "--json").status == 2


def test_tex_reads_as_mathematics(run):
    def body(*options):
        out = run(
            "export", CASES / "two-cycle.csv", "--to", "-", "--to-format", "tex", *options
        ).out
        return re.sub(r"\\text|[{}]|\\,", "", out).replace(r"\to", ">")

    assert "3x(a>b) + 2.5x(b>a)" in body()
    assert r"x(a>b) + x(b>a) \le 1" in body()
    assert r"p(b) + p(\a, b\) + q(a>b) \ge 3" in body("--dual")
    facets = re.findall(r"& (.*?)(?: \\\\)?\n", body("--facets"))
    assert sorted(facets) == [r"x(a>b) + x(b>a) \le 1", r"x(a>b) \ge 0", r"x(b>a) \ge 0"]


@needs_tex
@pytest.mark.parametrize(
    "keywords", [{}, {"dual": True, "root": "\\input{x}"}, {"facets": True}, {"forced": [0]}]
)
def test_tex_compiles_and_labels_stay_text(tmp_path, keywords):
    labels = ["\\input{x}", "$&%#_^~", "]\\\\ é東\n"]
    arcs = [(u, v, "1/3") for u in labels for v in labels if u != v]
    bb.export(bb.Instance([*arcs, arcs[0]]), tmp_path / "model.tex", **keywords)
    assert "\\input{x}" in compiled_text(tmp_path / "model.tex").replace(" ", "")
