"""All that a program may rely on, one line each. Run this file at a release to record it."""

import contextlib
import inspect
import io
import json
import re
import tempfile
from importlib.metadata import distribution
from pathlib import Path

import bbranching as bb
from bbranching.cli import main

CASES = Path(__file__).resolve().parents[1] / "cases"
EXAMPLES = CASES.parents[1] / "examples"
PACKAGES = ["certificates", "combinatorial", "instances", "lp_models", "polytope"]
# Programs receive these, and never construct them.
RESULTS = """
BatchSolution Check Decomposition Judgement Judgements Membership Packing Ranking Sensitivity
Solution
"""
# The engines read a problem's other members, which are no part of what is offered.
OF_A_PROBLEM = {"instance", "replace"}
RUNS = """
check {cases}/nested.csv -o {out}/proof.json
check {cases}/nested.csv --solution {out}/weak.csv
check {cases}/nested.csv --solution {out}/cycle.csv
verify {out}/proof.json --against {cases}/nested.csv
verify {out}/proof.json --against {cases}/nested.csv --b 2
solve {cases}/nested.csv --trace -o {out}/best.csv
check {cases}/nested.csv --solution {out}/best.csv
solve {cases}/parallel.csv --root r --minimize --method lp
solve {cases}/hidden-arborescence.csv --root a
pack {cases}/parallel.csv --root r --minimize
pack {cases}/parallel.csv --root r --k 3
cover {cases}/triangle.csv
cover {cases}/loops.csv
decompose {cases}/doubled-arc.csv --point x --k 2 --b 2
decompose {cases}/doubled-arc.csv --point x
polytope {cases}/two-cycle.csv --show dimension,count,vertices,facets,f_vector,volume,tdi,idp
sweep hull --vertices 2
export {cases}/nested.csv --to {out}/model.lp
draw {cases}/nested.csv --to {out}/picture.dot
solve {examples}/budget.csv --at-most cost=8 -o {out}/budget.json
verify {out}/budget.json --against {examples}/budget.csv --at-most cost=8
solve {examples}/budget.csv --at-least cost=100
solve {examples}/budget.csv --tour -o {out}/tour.csv
check {examples}/budget.csv --tour --solution {out}/tour.csv
check {examples}/budget.csv --at-most cost=8 --solution {out}/tour.csv
solve {examples}/network.csv --out-degree 1 --root Alder --reachable
pack {examples}/network.csv --root Alder --out-degree 3 --minimize
export {examples}/budget.csv --at-most cost=8 --to {out}/budget.lp
solve {examples}/network.csv --best 3
solve {examples}/network.csv --sensitivity --prove-range 0
solve {examples}/network.csv --root Alder --single-child --reachable
solve {examples}/network.csv --show-dual --dual-to {out}/dual.csv
check {examples}/network.csv --solution {examples}/mine/point.csv --dual {examples}/mine/dual.csv
polytope complete:3 --root 0 --show orbits,integral,hull
polytope complete:3 --inequality x(0->1)+x(1->0)<=1
export {cases}/two-cycle.csv --facets --to {out}/facets.tex
solve {examples}/pipes.csv --root well --at-most cost=5
solve {examples}/pipes.csv --at-most cost=7 --relaxed --show-dual
solve {examples}/pipes.csv --root well --terminals town
check {examples}/network.csv --root Alder --k 2
pack {examples}/network.csv --root Alder --minimize --method matroid
check {cases}/nested.csv --solution {out}/weak.csv {out}/best.csv
polytope complete:3 --out-degree 1 --show count,missing_facets
"""


def _parameters(name, function):
    with contextlib.suppress(ValueError, TypeError):
        for place, p in enumerate(inspect.signature(function).parameters.values()):
            if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY):
                is_plain = isinstance(p.default, int | str | None)
                default = f"={p.default!r}" if is_plain else ""
                yield f"{name}({p.name})"  # A parameter may gain a default, but not change one.
                yield f"{name}({p.name}{default})"
                if p.kind == p.POSITIONAL_OR_KEYWORD:
                    yield f"{name}({p.name} at {place})"


def _python():
    for module in [bb, *(getattr(bb, package) for package in PACKAGES)]:
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path
            if module is not bb and name in bb.__all__:
                continue
            if name not in RESULTS.split():
                yield from _parameters(path, value)
            if isinstance(value, type) and not issubclass(value, Exception):
                for member in {*dir(value), *getattr(value, "__dataclass_fields__", ())}:
                    is_offered = name != "Problem" or member in OF_A_PROBLEM
                    if is_offered and not member.startswith("_") and member != "of":
                        yield f"{path}.{member}"
                        if inspect.isroutine(method := getattr(value, member, None)):
                            yield from _parameters(f"{path}.{member}", method)
    for entry in distribution("bbranching").entry_points:
        entry.load()
        yield f"{entry.group}: {entry.value}"


def _run(words):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        return main(words), out.getvalue()


def _keys(value, path=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}{key}: {type(inner).__name__}"
            yield from _keys(inner, f"{path}{key}.")
    elif isinstance(value, list) and value:
        yield from _keys(value[0], path)


def _commands():
    runs = RUNS.strip().split("\n")
    for command in {run.split()[0] for run in runs}:
        for option in re.findall(r"(?<![\w-])--?[a-z][\w-]*", _run([command, "--help"])[1]):
            yield f"{command} {option}"
    with tempfile.TemporaryDirectory() as out:
        Path(out, "weak.csv").write_text("tail,head\n2,0\n")
        Path(out, "cycle.csv").write_text("tail,head\n2,0\n0,3\n3,2\n")
        for number, run in enumerate(runs):
            words = [word.format(cases=CASES, examples=EXAMPLES, out=out) for word in run.split()]
            status, text = _run([*words, "--json"])
            for fact in [f"status {status}", *_keys(json.loads(text))]:
                yield f"run {number}, {words[0]}: {fact}"


def surface():
    return {*_python(), *_commands()}


if __name__ == "__main__":
    print("\n".join(sorted(surface())))
