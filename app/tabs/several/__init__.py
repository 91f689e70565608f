"""The tab Several x: the automatic fit of a table with more than one covariate."""
