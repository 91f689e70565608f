"""One visitor's scenario: its edits, undo and recovery."""
