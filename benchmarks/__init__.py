"""Speed and accuracy, as ratios within one run. docs/benchmarks.md gives the present figures."""
