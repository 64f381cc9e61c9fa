"""A file's bytes: fetched, unpacked within limits, and decoded."""

import codecs
import io
import os
import re
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from importlib import import_module
from pathlib import PurePath
from typing import TypeAlias

from ..errors import InputError
from ..support.messages import excerpt, printable
from ..support.time_limit import checkpoint

FilePath: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 2**31
FREE_EXPANSION = 2**26
MAX_EXPANSION = 100
"""An archive may unpack to ``FREE_EXPANSION`` bytes plus this many times its own."""

_CHUNK = 2**20
_PACKERS = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bz2": re.compile(rb"BZh[1-9]1AY&SY"),
    "lzma": re.compile(rb"\xfd7zXZ\0"),
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECLARED = re.compile(rb"""<\?xml[^>]{0,100}encoding=["'](?!utf)([\w.-]+)""", re.IGNORECASE)
_CHARSET = re.compile(rb"""(?:charset|coding)["']?\s*[=:]\s*["']?(?!utf)([\w-]{2,20})""", re.I)
# Decoding with "surrogateescape" leaves each byte that is not UTF-8 as U+DC80 ... U+DCFF.
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_OTHER_SCRIPT = re.compile(
    "(?=[^\0-\x7f]{3})[^\0-\x7f]{0,2}[\udc80-\udcff]|[\udc81\udc8d\udc8f\udc90\udc9d]"
)


class Source:
    """A file, or standard input for ``-``.

    With ``prefer_utf8``, the encoding applies only if the bytes are not UTF-8: it was named for
    another file.
    """

    def __init__(
        self, path: FilePath, encoding: str | None = None, *, prefer_utf8: bool = False
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"expected the name of a file, not a {type(path).__name__}")
        self.name = "standard input" if path == "-" else printable(os.fspath(path))
        self.notes: list[str] = []
        self.data = self._unpacked(self._fetched(path))
        self._encoding, self._prefer_utf8 = encoding, prefer_utf8
        self.suffix = PurePath(re.sub(r"\.(gz|bz2|xz)$", "", self.name.lower())).suffix

    def error(self, message: str, line: int | None = None) -> InputError:
        """The error for a fault in this file."""
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {message}")

    def line_at(self, offset: int) -> int:
        """The number of the line that holds this position of ``text``."""
        return self.text.count("\n", 0, offset) + 1

    @cached_property
    def text(self) -> str:
        """The content, with plain line feeds."""
        text = self._decoded().replace("\ufeff", "").rstrip("\x1a\0")
        if "\r" in text:
            text = io.IncrementalNewlineDecoder(None, translate=True).decode(text, final=True)
        if "\0" in text:
            raise self.error(
                "a NUL byte is not text; save the file as CSV, or give its --encoding",
                text.count("\n", 0, text.index("\0")) + 1,
            )
        return text

    def _fetched(self, path: FilePath) -> bytes:
        try:
            if path == "-":
                if sys.stdin is None or sys.stdin.closed:
                    raise InputError("standard input is closed; pipe a file in, or name one")
                return self._drained(sys.stdin.buffer.read, lambda: MAX_BYTES)
            with open(path, "rb") as file:
                if os.fstat(file.fileno()).st_size > MAX_BYTES:
                    raise self._too_large()
                return self._drained(file.read, lambda: MAX_BYTES)
        except InputError:
            raise
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(f"cannot read {self.name}: {reason}; check the file's name") from None

    def _unpacked(self, data: bytes) -> bytes:
        packer = next((name for name, magic in _PACKERS.items() if magic.match(data)), None)
        if packer is None:
            return data
        module, packed = import_module(packer), io.BytesIO(data)
        try:
            with module.open(packed) as file:
                return self._drained(file.read, lambda: expansion_limit(packed.tell()))
        except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
            raise self.error(
                f"the archive is damaged or cut off ({error}); fetch it again"
            ) from None

    def _drained(self, read: Callable[[int], bytes], limit: Callable[[], int]) -> bytes:
        chunks, size = [], 0
        while chunk := read(_CHUNK):
            checkpoint(f"reading {self.name}")
            chunks.append(chunk)
            size += len(chunk)
            if size > limit():
                raise self._too_large() if size > MAX_BYTES else self.too_packed()
        return b"".join(chunks)

    def _too_large(self) -> InputError:
        return self.error("the limit for a file is 2 GiB; use Instance.from_arrays for more")

    def too_packed(self) -> InputError:
        """The error for an archive that passes ``expansion_limit``."""
        return self.error(
            f"it unpacks to more than {MAX_EXPANSION} times its size, which is the limit; "
            "if you trust it, give its content as a plain file"
        )

    def _decoded(self) -> str:
        for mark, encoding in _MARKS.items():
            if self.data.startswith(mark):
                return self._decoded_as(encoding)
        if self._encoding and not self._prefer_utf8 and not self.data.startswith(codecs.BOM_UTF8):
            return self._decoded_as(self._encoding)
        start = self.data[:400]
        for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
            if 2 * high_bytes.count(0) > max(len(high_bytes), start.count(0)):
                return self._decoded_as(encoding)
        if declared := _DECLARED.match(start):
            return self._decoded_as(declared[1].decode())
        try:
            return self.data.decode()
        except UnicodeDecodeError:
            if self._encoding:
                return self._decoded_as(self._encoding)
        if declared := _CHARSET.search(self.data):  # As DOT has it, or an editor's comment.
            name = declared[1].decode()
            for encoding in (name, name.replace("-", "")):
                with suppress(LookupError, ValueError):
                    text = self.data.decode(encoding)
                    self.notes.append(f"not UTF-8, so read as {name}, which it declares")
                    return text
        return self._as_western()

    def _decoded_as(self, encoding: str) -> str:
        try:
            return self.data.decode(encoding)
        except UnicodeError as error:
            raise self.error(
                f"this is not {printable(encoding)} text, or is cut off; save it as UTF-8, "
                "or name its encoding with --encoding",
                self.data.count(b"\n", 0, getattr(error, "start", 0)) + 1,
            ) from None
        except (LookupError, ValueError):
            raise self.error(
                f"the encoding {excerpt(encoding)} is unknown; give --encoding one such as cp1252"
            ) from None

    def _as_western(self) -> str:
        """Lone accented letters are Windows-1252; whole words of such bytes could be anything."""
        text = self.data.decode(errors="surrogateescape")
        if word := _OTHER_SCRIPT.search(text):
            raise self.error(
                "this is not UTF-8, and its code page is unclear; name that with --encoding "
                "(cp1252, cp1251, gbk, shift_jis, ...), or save the file as UTF-8 CSV",
                text.count("\n", 0, word.start()) + 1,
            )
        self.notes.append("not UTF-8, so read as Windows-1252 (--encoding names another)")
        return _STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) & 255]).decode("cp1252"), text)


def expansion_limit(packed_bytes: int) -> int:
    """The most that so many bytes of an archive may unpack to."""
    return min(MAX_BYTES, FREE_EXPANSION + MAX_EXPANSION * packed_bytes)
