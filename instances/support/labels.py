"""Labels that need no test, because the vertices are only numbered."""


class Numerals(tuple[str, ...]):
    """Consecutive integers as text. They are known to differ, so nothing need hash them."""

    __slots__ = ()


def counting_labels(n: int, first: int = 1) -> Numerals:
    """1 ... n, or n numbers from ``first``."""
    return Numerals([f"{number}" for number in range(first, first + n)])
