"""Writing a file whole or not at all."""

import os
import secrets
import shutil
from pathlib import Path

from ..errors import InputError
from .messages import printable


def write_whole(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace ``path`` in one step, so that a failure leaves what was there. Text is UTF-8."""
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    try:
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
    except OSError as error:
        raise InputError(
            f"cannot write {printable(os.fspath(path))}: {error.strerror}; "
            "name a file in a folder that exists and has room"
        ) from None
