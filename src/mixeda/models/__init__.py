"""Probabilistic models: each can be fitted to points and sampled."""
