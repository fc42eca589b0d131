"""Stored runs and their figures, in the caller's own process."""
