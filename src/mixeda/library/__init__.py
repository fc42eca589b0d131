"""The calls that run an optimiser on a function from start to end."""
