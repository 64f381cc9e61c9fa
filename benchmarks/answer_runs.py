"""Checking somebody else's primal and dual, and writing ours, against plain commands."""

import json
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import highspy
from measure import COMMAND, data_file, in_turns, process_seconds, same, timed, within

import bbranching as bb


def run(data: Path | None) -> None:
    _nested_dual()
    _answers(data)


def _nested_dual() -> None:
    """The dual's sets form a chain, so they have quadratically many members in all."""
    with tempfile.TemporaryDirectory() as name:
        large, small, dual = (Path(name) / f"{stem}.csv" for stem in (10_000, 1_000, "dual"))
        for path in (large, small):
            n = int(path.stem)
            rows = (f"{v - 1},{v},{2 * n - v}\n{v},0,{2 * n - v}\n" for v in range(1, n))
            path.write_text("tail,head,weight\n" + "".join(rows))
        runs = [(large, "--dual-to", dual), (large,), (small, "--dual-to", dual)]
        measures = (partial(process_seconds, *COMMAND, "solve", *words) for words in runs)
        ours, plain, tenth = in_turns(*measures, rounds=3)
    within("`solve --dual-to` on nested arcs, 10,000 vertices", "`solve`", 5, ours, plain)
    within("the same", "1,000 vertices", 15, ours, tenth)


def _answers(data: Path | None) -> None:
    if not (path := data_file(data, "rbg443.atsp")):
        return
    instance = bb.read(path)
    best = bb.solve(instance)
    with tempfile.TemporaryDirectory() as name:
        mine, dual, model, found = (
            Path(name) / file for file in ("mine.csv", "dual.csv", "model.lp", "highs.sol")
        )
        mine.write_text("arc\n" + "".join(f"{arc}\n" for arc in best.arcs))
        best.dual.to_csv(dual)
        bb.export(instance, model, subsets="seeded")
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.readModel(str(model))
        highs.run()
        highs.writeSolution(str(found), 0)
        answers = {
            "as tables": ("--solution", mine, "--dual", dual),
            "from HiGHS, with its model": ("--solution", found, "--model", model),
        }
        measures = [
            partial(_seconds, best.value, path, *words) for words in [(), *answers.values()]
        ]
        yardstick, *times = in_turns(*measures, rounds=3, patience=25)
    for how, seconds in zip(answers, times, strict=True):
        within(f"a primal and dual for rbg443.atsp, {how}", "`check`", 2, seconds, yardstick)


def _seconds(optimum: object, *words: object) -> float:
    command = [*COMMAND, "check", *map(str, words), "--json"]
    seconds, done = timed(partial(subprocess.run, command, capture_output=True), runs=1)
    report = json.loads(done.stdout)
    same("the dual's bound", str(optimum), report.get("yours", report)["dual"]["value"])
    return seconds
