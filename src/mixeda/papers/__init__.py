"""One folder per paper, with its tables, figures and claims."""
