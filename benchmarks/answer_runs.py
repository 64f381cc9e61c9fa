"""Checking somebody else's primal and dual, against the time of ``check`` itself."""

import json
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import highspy
from measure import COMMAND, data_file, in_turns, same, timed, within

import bbranching as bb


def run(data: Path | None) -> None:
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
