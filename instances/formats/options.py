"""What the user has settled about a file; None leaves a question to the reader."""

from dataclasses import dataclass

from ..errors import InputError
from ..support.exact import Number, exact, whole
from ..support.messages import excerpt

DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
"""By name, in the order of preference: a comma or a space is often part of a cell."""

MIXED = "mixed"
"""As a delimiter: one mark stands between the ends, and another before the weight."""


@dataclass(frozen=True)
class Options:
    """The keywords of ``read``, which documents them."""

    tail: str | int | None = None
    head: str | int | None = None
    weight: str | int | None = None
    group: str | int | None = None
    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    comments: bool | None = None
    skip: int | None = None
    sheet: str | None = None
    missing_weight: object = None
    zeros: bool | None = None
    undirected: bool | None = None
    labels: str | None = None
    totals: bool | None = None
    no_arc: object = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, "point", "comma", ".", ","):
            raise InputError(f"--decimal is {excerpt(self.decimal)}; give point or comma")
        if self.labels not in (None, "exact", "merge", "names"):
            raise InputError(f"--labels is {excerpt(self.labels)}; give exact, merge or names")
        mark = self.delimiter_mark
        if mark is not None and (not isinstance(mark, str) or len(mark) != 1 or mark in '"\r\n'):
            raise InputError(
                f"--delimiter is {excerpt(mark)}; give one character, or {', '.join(DELIMITERS)}"
            )
        for name in ("header", "comments", "zeros", "undirected", "totals"):
            if getattr(self, name) not in (None, True, False):
                raise InputError(f"{name} is {excerpt(getattr(self, name))}; give True or False")
        if self.skip is not None:
            object.__setattr__(self, "skip", whole(self.skip, "--skip", 0))

    @property
    def delimiter_mark(self) -> str | None:
        """The delimiter as a character; a space stands for any run of spaces and tabs."""
        return {**DELIMITERS, r"\t": "\t", MIXED: None}.get(self.delimiter or "", self.delimiter)

    @property
    def no_arc_value(self) -> Number | None:
        """The weight that stands for no arc, if there is one. A float is the decimal it shows."""
        if self.no_arc is None or str(self.no_arc).lower() == "none":
            return None
        try:
            return exact(str(self.no_arc))
        except InputError as error:
            raise InputError(f"--no-arc must be a number or none: {error}") from None

    @property
    def decimal_mark(self) -> str | None:
        """The decimal mark as a character."""
        return {"point": ".", "comma": ","}.get(self.decimal or "", self.decimal)
