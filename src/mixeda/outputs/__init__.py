"""Tables and figures as values, their writers, and the report."""
