"""The SQLite file: where it lies, its schema, and transactions on it."""

import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from platformdirs import user_data_path

from ..errors import InputError
from .errors import TryLater

_WAIT_SECONDS = 5.0

# Entry n holds the statements that lead from version n to n + 1. A released entry never changes.
MIGRATIONS: list[tuple[str, ...]] = [
    (
        """CREATE TABLE rooms (
            id INTEGER PRIMARY KEY AUTOINCREMENT, code TEXT NOT NULL UNIQUE, key TEXT NOT NULL,
            kind TEXT NOT NULL, address TEXT, expires REAL NOT NULL, state TEXT NOT NULL,
            revision INTEGER NOT NULL DEFAULT 0, state_revision INTEGER NOT NULL DEFAULT 0,
            picture_revision INTEGER NOT NULL DEFAULT 0,
            marks INTEGER NOT NULL DEFAULT 0, removals INTEGER NOT NULL DEFAULT 0)""",
        """CREATE TABLE documents (
            room INTEGER NOT NULL REFERENCES rooms ON DELETE CASCADE,
            name TEXT NOT NULL, body BLOB NOT NULL, PRIMARY KEY (room, name))""",
        """CREATE TABLE members (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            room INTEGER NOT NULL REFERENCES rooms ON DELETE CASCADE,
            role TEXT NOT NULL, digest TEXT NOT NULL UNIQUE, name TEXT NOT NULL DEFAULT '',
            identity TEXT NOT NULL DEFAULT '', salt TEXT NOT NULL DEFAULT '',
            address TEXT, joined REAL NOT NULL DEFAULT 0,
            actions INTEGER NOT NULL DEFAULT 0, busy_until REAL NOT NULL DEFAULT 0)""",
        "CREATE INDEX members_by_room ON members (room)",
        """CREATE TABLE actions (
            member INTEGER NOT NULL REFERENCES members ON DELETE CASCADE,
            id TEXT NOT NULL, number INTEGER NOT NULL, PRIMARY KEY (member, id)) WITHOUT ROWID""",
        """CREATE TABLE marks (
            id INTEGER PRIMARY KEY AUTOINCREMENT, room INTEGER NOT NULL,
            member INTEGER NOT NULL REFERENCES members ON DELETE CASCADE,
            kind TEXT NOT NULL, x REAL, y REAL, body TEXT)""",
        "CREATE INDEX marks_by_room ON marks (room, kind)",
        "CREATE INDEX marks_by_member ON marks (member, kind)",
        """CREATE TRIGGER mark_added AFTER INSERT ON marks BEGIN
            UPDATE rooms SET marks = marks + 1 WHERE id = NEW.room; END""",
        """CREATE TRIGGER mark_removed AFTER DELETE ON marks BEGIN
            UPDATE rooms SET marks = marks - 1, removals = removals + (OLD.kind = 'point')
            WHERE id = OLD.room; END""",
        """CREATE TABLE answers (
            member INTEGER NOT NULL REFERENCES members ON DELETE CASCADE, round INTEGER NOT NULL,
            draft TEXT NOT NULL, handed_in TEXT, changed REAL NOT NULL,
            PRIMARY KEY (member, round))""",
        "CREATE TABLE guesses (address TEXT NOT NULL, time REAL NOT NULL)",
    ),
]

# By process and file. A connection must be neither used nor closed after a fork.
_connections: dict[tuple[int, Path], tuple[sqlite3.Connection, threading.Lock]] = {}
_opening = threading.Lock()


class Database:
    """The threads of a process share one locked connection, which opens on first use."""

    def __init__(self, folder: str | Path | None = None) -> None:
        folder = folder or os.environ.get("BFTCORE_DATA") or user_data_path("bftcore", False)
        self.path = Path(folder).expanduser().absolute() / "rooms.sqlite"

    @contextmanager
    def transaction(self, write: bool = False) -> Iterator[sqlite3.Connection]:
        with self._connection() as db, db:
            db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            yield db

    def backup(self, path: str | Path) -> None:
        try:
            Path(path).touch(mode=0o600, exist_ok=False)
        except OSError as error:
            raise InputError(f"cannot write {str(path)!r}: {error.strerror}") from None
        try:
            with self._connection() as db, closing(sqlite3.connect(path)) as copy:
                db.backup(copy)
                copy.execute("PRAGMA journal_mode = DELETE")
        except BaseException:
            Path(path).unlink()  # an empty file would pass for a backup with no rooms
            raise

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        try:
            with _opening:
                if (key := (os.getpid(), self.path)) not in _connections:
                    _connections[key] = _connect(self.path), threading.Lock()
            db, lock = _connections[key]
            with lock:
                yield db
        except (sqlite3.DatabaseError, OSError) as error:
            if _is_busy(error):
                raise TryLater("the store of rooms is busy; try again") from None
            raise InputError(f"cannot use the rooms in {str(self.path)!r}: {error}") from error


def _is_busy(error: Exception) -> bool:
    return getattr(error, "sqlite_errorname", "").startswith("SQLITE_BUSY")


def _connect(path: Path) -> sqlite3.Connection:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with suppress(FileExistsError):
        path.touch(mode=0o600, exist_ok=False)
    db = sqlite3.connect(path, _WAIT_SECONDS, isolation_level=None, check_same_thread=False)
    try:
        db.row_factory = sqlite3.Row
        is_old = _version(db) < len(MIGRATIONS)
        _use_write_ahead_log(db)
        # A commit then outlives its process without waiting for the disk.
        db.execute("PRAGMA synchronous = NORMAL")
        db.execute("PRAGMA secure_delete = ON")
        if is_old:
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
