"""Statistics, verdicts, tables, figures and the report."""
