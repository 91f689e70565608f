"""The Compare tab: a race of solvers, a pinned result, and the truth and the points."""
