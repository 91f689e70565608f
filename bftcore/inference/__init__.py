"""What follows from a solution: Laplace's method, evidence, draws and quantiles."""
