import contextlib
import os
import signal
import subprocess

import pytest
from support import Outcome


def pytest_configure():
    """A shell's background job ignores Ctrl-C, and so would the programs that tests interrupt."""
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_make_parametrize_id(val, argname):
    """Archives hold the time of day, and parallel workers must agree on the names of tests."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture
def run(capsys):
    """Run a command line in this process."""
    from bbranching.cli import main

    def run_command(*arguments):
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run_command


@pytest.fixture
def on_terminal():
    """Run a program whose standard error is a terminal; Ctrl-C follows the text ``interrupt``."""

    def run_program(command, interrupt=None, **options):
        reader, writer = os.openpty()
        words, shown = list(map(str, command)), b""
        with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=writer, **options) as process:
            os.close(writer)
            with contextlib.suppress(OSError):  # This is how a terminal says that it has closed.
                while chunk := os.read(reader, 4096):
                    shown += chunk
                    if interrupt and interrupt.encode() in shown:
                        process.send_signal(signal.SIGINT)
                        interrupt = None
            out = process.communicate()[0]
        os.close(reader)
        return Outcome(process.returncode, out.decode(), shown.decode())

    return run_program
