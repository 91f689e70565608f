"""What users pass to the estimator: columns, dates, weights and new rows."""
