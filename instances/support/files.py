"""Writing a file whole or not at all."""

import os
import re
import secrets
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from .messages import printable


def write_whole(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace ``path`` in one step, so that a failure leaves what was there. Text is UTF-8."""
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    try:
        if (descriptor := _open_descriptor(path)) is not None:
            if sys.stdout:
                sys.stdout.flush()
            with open(descriptor, "wb", closefd=False) as stream:
                stream.write(data)
            return
        if os.path.exists(path) and not os.path.isfile(path):  # A pipe or device is not replaced.
            Path(path).write_bytes(data)
            return
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".{secrets.token_hex(8)}.part")
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except BrokenPipeError:  # Whoever was reading has left, which is no fault of the name.
        raise
    except OSError as error:
        raise InputError(
            f"cannot write {printable(os.fspath(path))}: {error.strerror}; "
            "name a file in a folder that exists and has room"
        ) from None


def _open_descriptor(path: str | os.PathLike[str]) -> int | None:
    """The stream that the path stands for. To replace its file would lose what else goes there."""
    named = re.fullmatch(r"/(?:dev|proc/\w+)/fd/(\d{1,9})", os.fspath(path))
    for descriptor in [int(named[1])] if named else [1, 2]:
        with suppress(OSError):
            if os.path.samestat(os.fstat(descriptor), os.stat(path)):
                return descriptor
    return None
