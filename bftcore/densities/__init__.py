"""Densities that people state: shapes, judgements, their pools and their confidence."""
