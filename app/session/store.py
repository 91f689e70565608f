"""Files on the server for what is too large to store in a visitor's tab."""

import getpass
import os
import re
import secrets
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from bftcore import InputError

_KEPT_SECONDS, _MOST_BYTES = 24 * 3600, 2_000_000_000


class RecoveryStore:
    """One visitor's files go by a name that only their tab knows."""

    def __init__(self) -> None:
        self._name = secrets.token_hex(16)

    def put(self, part: str, content: bytes) -> str:
        folder = _folder()
        _tidy(folder, len(content))
        draft = folder / f"{self._name}.draft"
        draft.write_bytes(content)
        draft.replace(folder / f"{self._name}.{part}")
        return self._name

    def get(self, part: str, name: str) -> bytes:
        if re.fullmatch(r"[0-9a-f]{32}", name):
            with suppress(OSError):
                return (_folder() / f"{name}.{part}").read_bytes()
        raise InputError("the server keeps large tables for a day, and this one is gone")


def _folder() -> Path:
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    folder = Path(
        os.environ.get("BFTCORE_LOCKER") or Path(tempfile.gettempdir()) / f"bftcore-{user}"
    )
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if isinstance(user, int) and folder.stat().st_uid != user:
        raise PermissionError(0, f"{folder} belongs to another user")
    return folder


def _tidy(folder: Path, room: int) -> None:
    """Remove what is a day old, and then the oldest until there is room."""
    files = []
    for path in folder.iterdir():
        with suppress(OSError):  # another process may be tidying too
            if re.fullmatch(r"[0-9a-f]{32}\.[a-z]+", path.name):
                files.append((path.stat().st_mtime, path.stat().st_size, path))
    for changed, size, path in sorted(files, reverse=True):
        room += size
        if room > _MOST_BYTES or changed < time.time() - _KEPT_SECONDS:
            path.unlink(missing_ok=True)
