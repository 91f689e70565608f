"""The tables of the store, version by version."""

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
    (
        # An activity is written anew whenever it changes, so the greatest id is the latest.
        """CREATE TABLE activities (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            room INTEGER NOT NULL REFERENCES rooms ON DELETE CASCADE, number INTEGER NOT NULL,
            lesson TEXT NOT NULL, step INTEGER NOT NULL, body TEXT NOT NULL,
            UNIQUE (room, number))""",
        "CREATE INDEX activities_by_place ON activities (room, lesson, step, number)",
        "ALTER TABLE marks ADD COLUMN activity INTEGER NOT NULL DEFAULT 0",
        """UPDATE marks SET activity =
            (SELECT json_extract(state, '$.number') FROM rooms WHERE id = marks.room)""",
        # Of homework. The choices are a JSON list, in the order of the questions.
        """CREATE TABLE progress (
            member INTEGER PRIMARY KEY REFERENCES members ON DELETE CASCADE,
            reached INTEGER NOT NULL, choices TEXT NOT NULL, changed REAL NOT NULL)""",
    ),
]
