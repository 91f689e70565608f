"""The Compare tab: solvers side by side, and a result beside an earlier one or the truth."""
