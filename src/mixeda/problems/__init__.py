"""Test functions and search spaces."""
