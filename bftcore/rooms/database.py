"""The SQLite file: where it lies, and transactions on it."""

import atexit
import logging
import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import lru_cache
from pathlib import Path

from platformdirs import user_data_path

from ..errors import InputError
from .errors import StoreFault, TryLater
from .schema import MIGRATIONS

_WAIT_SECONDS = 5.0
_NO_ROOM = ("SQLITE_FULL", "SQLITE_IOERR")
_log = logging.getLogger("bftcore.rooms")


class _Connections:
    """A process's two connections to a file. A reader thus never queues behind a waiting writer."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.writer, self.writing = _connect(path), threading.Lock()
        self.reader, self.reading = _connect(path), threading.Lock()
        # Whether the write-ahead log still holds pages from before a room was deleted.
        self.has_traces = False
        self.writer.create_function("note_deletion", 0, lambda: setattr(self, "has_traces", True))
        self.writer.execute("PRAGMA temp_store = MEMORY")
        self.writer.execute(
            "CREATE TEMP TRIGGER room_deleted AFTER DELETE ON main.rooms"
            " BEGIN SELECT note_deletion(); END"
        )

    def empty_log(self) -> bool:
        """Move the log into the file. That fails on a full disk, or beside a very long reading."""
        with suppress(sqlite3.OperationalError):
            is_busy = self.writer.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]
            self.has_traces &= bool(is_busy)
            return not is_busy
        return False


# By process and file. A connection must be neither used nor closed after a fork.
_connections: dict[tuple[int, Path], _Connections] = {}
_opening = threading.Lock()


class Database:
    """The threads of a process share its connections, which open on first use."""

    def __init__(self, folder: str | Path | None = None) -> None:
        folder = folder or os.environ.get("BFTCORE_DATA") or user_data_path("bftcore", False)
        self.path = Path(folder).expanduser().absolute() / "rooms.sqlite"

    @contextmanager
    def transaction(self, write: bool = False) -> Iterator[sqlite3.Connection]:
        """Only writing can have to wait for another process."""
        with self._explaining():
            with _opening:
                if (key := (os.getpid(), self.path)) not in _connections:
                    _connections[key] = _Connections(self.path)
            own = _connections[key]
            db = own.writer if write else own.reader
            with own.writing if write else own.reading:
                with db:
                    db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                    yield db
                if write and own.has_traces:
                    own.empty_log()

    def backup(self, path: str | Path) -> None:
        try:
            Path(path).touch(mode=0o600, exist_ok=False)
        except OSError as error:
            raise InputError(f"cannot write {str(path)!r}: {error.strerror}") from None
        try:
            with self._explaining(), closing(self._source()) as source:
                _copy(source, path)
        except BaseException:
            Path(path).unlink()  # an empty file would pass for a backup with no rooms
            raise

    def _source(self) -> sqlite3.Connection:
        """A connection for a backup, which needs no room on the store's disk."""
        if not self.path.exists():
            return _connect(self.path)
        try:
            return _open(self.path)
        except sqlite3.OperationalError as error:
            if not _name_of(error).startswith(_NO_ROOM):
                raise
            # No server has made the log's shared index. Alone, SQLite keeps that in memory.
            return _open(self.path, "PRAGMA locking_mode = EXCLUSIVE")

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        """Visitors see these messages, so the path goes only to the log."""
        try:
            yield
        except (sqlite3.DatabaseError, OSError) as error:
            if _is_busy(error):
                raise TryLater("the store of rooms is busy; try again") from None
            cause = (isinstance(error, OSError) and error.strerror) or str(error)
            if _name_of(error).startswith(_NO_ROOM):
                cause = "its disk is full, or cannot be written"
            _log_once_a_minute(self.path, cause, int(time.monotonic() / 60))
            raise StoreFault(f"the store of rooms cannot be used: {cause}", self.path) from error


@atexit.register
def _close_all() -> None:
    """After a clean stop the file alone is complete."""
    for (process, path), own in list(_connections.items()):
        if process == os.getpid() and own.writing.acquire(timeout=2 * _WAIT_SECONDS):
            if not own.empty_log() and path.exists():
                _log.warning("The latest changes to the rooms are in %s-wal. Keep it.", path)
            own.writer.close()
            if own.reading.acquire(timeout=_WAIT_SECONDS):
                own.reader.close()


@lru_cache(maxsize=8)
def _log_once_a_minute(path: Path, cause: str, minute: int) -> None:
    _log.error("Cannot use %s: %s", path, cause)


def _name_of(error: Exception) -> str:
    return getattr(error, "sqlite_errorname", "")


def _is_busy(error: Exception) -> bool:
    return _name_of(error).startswith("SQLITE_BUSY")


def _copy(source: sqlite3.Connection, path: str | Path) -> None:
    try:
        with closing(sqlite3.connect(path)) as copy:
            source.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")
    except sqlite3.OperationalError as error:
        raise InputError(f"cannot write {str(path)!r}: {error}") from None


def _open(path: Path, setting: str = "") -> sqlite3.Connection:
    """A connection to a file of a version that this release can read."""
    db = sqlite3.connect(path, _WAIT_SECONDS, isolation_level=None, check_same_thread=False)
    try:
        db.row_factory = sqlite3.Row
        db.execute(setting)
        _version(db)
    except BaseException:
        db.close()
        raise
    return db


def _connect(path: Path) -> sqlite3.Connection:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with suppress(FileExistsError):
        path.touch(mode=0o600, exist_ok=False)
    db = _open(path)
    try:
        _use_write_ahead_log(db)
        # A commit then outlives its process without waiting for the disk.
        db.execute("PRAGMA synchronous = NORMAL")
        db.execute("PRAGMA secure_delete = ON")
        if _version(db) < len(MIGRATIONS):
            _migrate(db)
        db.execute("PRAGMA foreign_keys = ON")
    except BaseException:
        db.close()
        raise
    return db


def _use_write_ahead_log(db: sqlite3.Connection) -> None:
    """SQLite does not wait for this lock itself, and processes may start together."""
    deadline = time.monotonic() + _WAIT_SECONDS
    while True:
        try:
            db.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if not _is_busy(error) or time.monotonic() > deadline:
                raise
            time.sleep(0.01)


def _version(db: sqlite3.Connection) -> int:
    version = db.execute("PRAGMA user_version").fetchone()[0]
    if version > len(MIGRATIONS):
        raise InputError(
            f"the rooms are stored in version {version}, but this release reads up to version "
            f"{len(MIGRATIONS)}; upgrade bftcore"
        )
    return version


def _migrate(db: sqlite3.Connection) -> None:
    with db:
        db.execute("BEGIN IMMEDIATE")
        for statements in MIGRATIONS[_version(db) :]:
            for statement in statements:
                db.execute(statement)
        db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
