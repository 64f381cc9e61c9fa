"""The ways in which a call ends without an answer, one for each exit status, and its warnings."""

import inspect
import warnings
from typing import Any


class Infeasible(Exception):
    """The request cannot be met, and ``certificate`` proves it (exit status 1).

    Examples:
        >>> import bbranching as bb
        >>> try:
        ...     bb.solve(bb.Instance([("a", "b")]), root="b")
        ... except Infeasible as refusal:
        ...     print(bool(bb.verify(refusal.certificate)))
        True
    """

    def __init__(self, message: str, certificate: dict[str, Any]) -> None:
        super().__init__(message, certificate)  # Both, so that it survives pickling.
        self.certificate = certificate

    def __str__(self) -> str:
        return str(self.args[0])


class InputError(ValueError):
    """The input is unusable; the message names the cause and the cure (exit status 2).

    Examples:
        >>> import bbranching as bb
        >>> try:
        ...     bb.Instance([("a", "b")], b=0)
        ... except InputError as error:
        ...     print(error)
        b is 0; it must be an integer of at least 1
    """


class Undecided(Exception):
    """A limit of time, size or precision was reached before a proof (exit status 3).

    Examples:
        >>> import bbranching as bb
        >>> try:
        ...     bb.solve(bb.read("complete:30"), tour=True, time_limit=1e-9)
        ... except Undecided:
        ...     print("nothing is claimed")
        nothing is claimed
    """


class Fault(RuntimeError):
    """A defect in bbranching itself, such as two methods that disagree (exit status 4).

    A handler of bad input does not catch it.

    Examples:
        >>> issubclass(Fault, InputError)
        False
    """


class InputWarning(UserWarning):
    """The input may mean something else. The message names the option that settles it.

    Examples:
        >>> import warnings, bbranching as bb
        >>> with warnings.catch_warnings(record=True, action="always") as caught:
        ...     _ = bb.solve(bb.Instance([(0, 1), (1, 2)]), forbidden=(0, 1))
        >>> caught[0].category is InputWarning
        True
    """


def warn(message: str) -> None:
    """Raise an ``InputWarning`` at the user's own line. The command line reports each one."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("bbranching."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)
