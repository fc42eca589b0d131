"""From a grid to runs, from runs to jobs, and from jobs to stored results."""
