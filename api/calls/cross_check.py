"""Every method that can solve a problem, each proved, and then compared."""

from __future__ import annotations

from functools import partial
from typing import Any

from bbranching.calls.solve import solved
from bbranching.certificates.verification import has_integral_dual, our_fault
from bbranching.certificates.writer import Document
from bbranching.instances import Undecided
from bbranching.instances.support.exact import (
    count_json,
    integer_text,
    number_text,
    short_text,
    shortened,
)
from bbranching.instances.support.messages import counted
from bbranching.lp_models.cutting_planes.solve import solve_dual_lp, solve_lp
from bbranching.lp_models.optimize import optimize, outcome_of
from bbranching.lp_models.outcome import Outcome
from bbranching.lp_models.problem import Problem
from bbranching.lp_models.slackness import Condition, packing_slackness, slackness
from bbranching.results import Chosen, Packing, Solution, Table, result_of

_MOST_FOR_PHASES = 200_000  # Vertices times arcs, up to which the paper's own algorithm is used.
_TITLES = {"greedy": "greedy", "matroid": "matroid", "lp": "LP", "dual": "dual LP"}


class Check(Chosen):
    """Proofs of one optimum by several methods, and how they compare. It exists only if they agree.

    One b-branching is found by the greedy, the LP and the dual LP, and a packing by matroid
    intersection and the LP. Side constraints leave only branch and cut, whose tree is verified.

    Attributes:
        greedy: That method's solution, which the checker has accepted; None if it does not apply.
        matroid: The same, for matroid intersection.
        lp: The same, for the LP.
        dual: The same, for the dual LP.
        agree: Whether all the methods that apply give the same value.
        subsets: How the LP's subset constraints were chosen: ``all``, ``generated`` or ``seeded``.
        slackness: For ``greedy_arcs`` or ``matroid_arcs`` against HiGHS's dual, and for
            ``lp_point`` against the other method's, each condition of complementary slackness,
            with how often it ``holds`` of its ``cases``.
        integral: For each method, whether its optimal dual is integral once the weights are
            multiplied by ``scale``.

    Examples:
        >>> import bbranching as bb
        >>> report = bb.check(bb.read("complete:3"), root="0", k=2)
        >>> report.matroid.value, report.lp.value, report.integral
        (4, 4, {'matroid': True, 'lp': True})
    """

    def __init__(self, problem: Problem, subsets: str) -> None:
        outcomes = _by_each_method(problem, subsets)
        (first_name, first), *_ = outcomes.items()
        super().__init__(first)
        self._results = {name: result_of(outcome) for name, outcome in outcomes.items()}
        self.greedy: Any = self._results.get("greedy")
        self.matroid: Any = self._results.get("matroid")
        self.lp: Any = self._results.get("lp")
        self.dual: Any = self._results.get("dual")
        self.agree = all(x.statement and x.value == first.value for x in outcomes.values())
        self.scale, self.subsets = problem.instance.weights.scale, "generated"
        self.slackness: dict[str, list[Condition]] = {}
        self.integral: dict[str, bool] = {}
        if problem.has_dual:
            self._compare_duals(first_name, outcomes)
        conditions = [condition for pairing in self.slackness.values() for condition in pairing]
        is_slack = any(condition.holds < condition.cases for condition in conditions)
        if is_slack or not self.agree or not all(self.integral.values()):
            values = ", ".join(f"{name} {x.value}" for name, x in self._results.items())
            raise our_fault(self.instance, f"the proofs do not fit together: {values}")

    def _compare_duals(self, first_name: str, outcomes: dict[str, Outcome]) -> None:
        ours, lp = outcomes[first_name].optimum, outcomes["lp"].lp
        highs = outcomes.get("dual", outcomes["lp"]).optimum
        assert ours and lp and highs
        self.subsets, self._lp = lp.subsets, lp
        test = packing_slackness if self.problem.question.is_packing else slackness
        self.slackness = {
            f"{first_name}_arcs": test(self.problem.maximization, ours.arcs, highs.dual),
            "lp_point": test(self.problem.maximization, lp.optimum.arcs, ours.dual),
        }
        for name, result in self._results.items():
            self.integral[name] = has_integral_dual(_with_dual(result.certificate), self.scale)

    @property
    def _first(self) -> Solution | Packing:
        return next(iter(self._results.values()))

    def to_dataframe(self) -> Any:
        """The first method's arcs as a pandas frame."""
        return self._first.to_dataframe()

    def _table(self) -> Table:
        return self._first._table()

    def _data(self) -> dict[str, Any]:
        data: dict[str, Any] = super()._data() | {"agree": self.agree, "subsets": self.subsets}
        for name, is_integral in self.integral.items():
            result = self._results[name]
            data[name] = {"value": number_text(result.value), "integral_dual": is_integral}
            if result._outcome.lp:
                data[name]["start"] = result._outcome.lp.start
        data["scale"] = count_json(self.scale)
        data["slackness"] = {
            pairing: {c.name: {"holds": c.holds, "cases": c.cases} for c in conditions}
            for pairing, conditions in self.slackness.items()
        }
        return data

    def __repr__(self) -> str:
        lines = [shortened(f"Proved: {self.statement}.")]
        if not self.problem.has_dual:
            tree = counted(self._outcome.leaves, "leaf", "leaves")
            lines.append(f"Only branch and cut applies. The proof is a tree of {tree}.")
            return "\n".join([*lines, "", repr(self._first)])
        count, ours = ("Two", "matroid") if self.matroid else ("Three", "greedy")
        lines += ["", f"{count} methods agree, each verified in exact arithmetic:"]
        for name, result in self._results.items():
            lines.append(f"  {_TITLES[name]:<9}{short_text(result.value)}   {self._how(name)}")
        if self.subsets == "seeded":
            lines.append("  The LP took its subsets from the greedy, so they are not independent.")
        row = "{:<46}{:<17}{}".format
        lines += ["", row("Complementary slackness holds for", f"{ours}'s arcs,", "HiGHS's point,")]
        lines.append(row("", "HiGHS's dual", f"{ours}'s dual"))
        for left, right in zip(*self.slackness.values(), strict=True):
            lines.append(row(f"  {left.text}", *(f"{c.holds} of {c.cases}" for c in (left, right))))
        scaled = f" times {integer_text(self.scale)}" if self.scale > 1 else ""
        owner = "Matroid intersection's" if self.matroid else "The greedy's"
        lines += ["", f"{owner} and HiGHS's optimal duals{scaled} are both integral,"]
        lines.append("as total dual integrality promises.")
        return "\n".join(lines)

    def _how(self, name: str) -> str:
        lp, arcs = self._lp, counted(len(self.arcs), "arc")
        if name == "matroid":
            return f"weighted matroid intersection, {arcs}"
        if name == "greedy":
            return (
                f"{'phase by phase' if self.greedy.method == 'phases' else 'fast engine'}, {arcs}"
            )
        if name == "dual":
            is_cold = self.dual.start == "cold"
            start = "the LP's subsets, cold" if is_cold else "from the LP's optimum"
            return f"HiGHS, its own model: {start}"
        rounds = counted(len(lp.bounds), "round")
        start = f"{rounds}, cold" if lp.start == "cold" else "from the greedy's optimum"
        return f"HiGHS, {lp.subsets} subsets: {counted(lp.rows, 'row')}, {start}"


def _by_each_method(problem: Problem, subsets: str) -> dict[str, Outcome]:
    """The one that needs no LP comes first."""
    if not problem.has_dual:
        return {"branch-and-cut": solved(problem, partial(optimize, subsets=subsets))}
    maximization = problem.maximization
    if problem.question.is_packing:
        outcomes = {"matroid": solved(problem, partial(optimize, method="matroid"))}
    else:
        method = "phases" if maximization.n * maximization.m <= _MOST_FOR_PHASES else "fast"
        outcomes = {"greedy": solved(problem, partial(optimize, method=method))}
    try:
        primal = solve_lp(maximization, subsets)
        outcomes["lp"] = outcome_of(problem, primal.optimum, "lp", lp=primal)
        if "greedy" in outcomes:
            dual = solve_dual_lp(maximization, subsets, primal)
            outcomes["dual"] = outcome_of(problem, dual.optimum, "dual", lp=dual)
    except Undecided as limit:
        alone = "the greedy" if "greedy" in outcomes else "matroid intersection"
        raise Undecided(f"{limit} ({alone} alone, as in solve, had finished)") from None
    return outcomes


def _with_dual(document: Document) -> Document:
    """With a single child, the dual stands in the tree's one leaf, and q is implied."""
    if "tree" not in document:
        return document
    return {"dual": document["tree"]["nodes"][0]["dual"] | {"arc": []}}
