"""Ctrl-C as a time limit, and the progress line in a terminal and in a notebook."""

import signal
import sys

import pytest

from bbranching.combinatorial.kernels import jit
from bbranching.instances import Undecided
from bbranching.instances.support.time_limit import (
    checkpoint,
    interruptible,
    keep,
    limited_to,
    without_time_limit,
)

LONG_WORK = """
from bbranching.instances.support import progress
from bbranching.instances.support.time_limit import announce, checkpoint, limited_to
progress._QUIET_SECONDS = 0
for shown in (True, False):
    with limited_to(None, shown), limited_to(60):
        checkpoint(f"searching {shown}")
        announce(f"compiling {shown}")
"""


def test_ctrl_c_ends_a_search_as_a_limit_does_and_carries_what_was_found():
    with pytest.raises(KeyboardInterrupt) as caught, limited_to(None), interruptible():
        signal.raise_signal(signal.SIGINT)
        without_time_limit(checkpoint)
        keep("the best so far")
        try:
            checkpoint()
        except Undecided as stop:
            stop.bound = 7
            raise
    assert (caught.value.found, caught.value.bound) == ("the best so far", 7)
    assert not isinstance(caught.value, Exception)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    checkpoint()


def test_ctrl_c_is_not_lost_on_a_search_that_ends_anyway():
    with pytest.raises(KeyboardInterrupt), interruptible():
        signal.raise_signal(signal.SIGINT)


def test_a_second_ctrl_c_ends_the_work_at_once():
    steps = []
    with pytest.raises(KeyboardInterrupt), interruptible():
        for step in range(3):
            signal.raise_signal(signal.SIGINT)
            steps.append(step)
    assert steps == [0]


def test_a_short_time_limit_is_not_spent_on_compiling(tmp_path, monkeypatch):
    (tmp_path / "tiny_kernel.py").write_text("def double(x):\n    return 2 * x\n")
    monkeypatch.syspath_prepend(tmp_path)
    from tiny_kernel import double

    with limited_to(20):
        assert not jit.Runtime.for_job(double, 2).compiled
    with limited_to(3):  # It will be late, but less so than with the compiler.
        assert not jit.Runtime.for_job(double, 8).compiled
        assert not jit.Runtime.for_search(double, 1000).compiled
    assert jit.Runtime.for_job(double, 2).call(double, 4) == 8
    del jit._compiled[double]  # As in a later run, which finds it cached.
    jit._is_cached.cache_clear()
    with limited_to(20):
        assert jit.Runtime.for_job(double, 2).compiled


def test_progress_in_a_terminal_is_erased_and_can_be_declined(on_terminal):
    shown = on_terminal([sys.executable, "-c", LONG_WORK]).err
    assert "searching True" in shown and "compiling True" in shown and "False" not in shown
    assert not shown.split("\r")[-2].strip() and "\n" not in shown


def test_progress_in_a_notebook_is_one_output_that_ends_empty():
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    texts = []

    class Client(nbclient.NotebookClient):
        def process_message(self, message, *place):
            texts.extend(message["content"].get("data", {}).values())
            return super().process_message(message, *place)

    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(LONG_WORK)])
    Client(notebook, timeout=120).execute()
    assert [text.split(" (")[0] for text in texts] == ["searching True", "compiling True", ""]
    assert [output.data for output in notebook.cells[0].outputs] == [{"text/plain": ""}]
