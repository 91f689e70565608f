"""Rooms: the host's tab, and the pages of those who join."""
