"""Its rows are judged as those of Mixed IDEAs (2000)."""

from mixeda.papers.bosman2000.rows import printed_rows

__all__ = ["printed_rows"]
