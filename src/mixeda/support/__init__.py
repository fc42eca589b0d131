"""Errors, option checks and compiled helpers that every layer uses."""
