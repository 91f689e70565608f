"""The Live tab: click points, set the prior and the solver, and watch six plots."""
