import pytest
from support import Outcome


@pytest.fixture
def run(capsys):
    """Run a command line in this process."""
    from bbranching.cli import main

    def run_command(*arguments):
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run_command
