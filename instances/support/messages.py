"""Users' labels and values as they appear in messages: always inert text."""

from collections.abc import Sequence


def printable(value: object) -> str:
    """The value as text, with control characters spelled out so no terminal obeys them."""
    text = str(value)
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def label_text(label: object) -> str:
    """A label, in quotes if it could be mistaken for the punctuation around it."""
    text = printable(label)
    plain = (
        text and text == text.strip() and not any(mark in text for mark in (",", "{", "}", "->"))
    )
    return text if plain or isinstance(label, tuple) else f'"{text}"'


def excerpt(value: object) -> str:
    """The beginning of a value that is at fault, in quotes."""
    text = str(value)
    return f'"{printable(text[:40])}{"..." if len(text) > 40 else ""}"'


def listing(items: Sequence[str], most: int = 12) -> str:
    """The first items, and how many more there are."""
    more = f", ... ({len(items) - most} more)" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """``1 arc``, ``2 arcs``."""
    return f"{count} {noun if count == 1 else plural or noun + 's'}"
