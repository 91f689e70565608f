"""The solver thread, background jobs, and the scheduler between visitors."""
