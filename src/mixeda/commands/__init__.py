"""The commands of `mixeda`: launching the workflow, progress, and messages."""
