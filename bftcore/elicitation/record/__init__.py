"""The sections of the report. Each gives a list of pieces of HTML."""
