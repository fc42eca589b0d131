"""Ways to split a set of points into clusters."""
