"""The automatic fit of p(y|x). `ConditionalDensity` asks one of two engines for it."""
