"""Studies: from a config to jobs, and from their results to one file and its tables."""
