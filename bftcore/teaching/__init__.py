"""Lessons: the course, moving through one, writing one, and showing it away from the server."""
