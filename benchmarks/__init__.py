"""Speed and memory, as ratios measured within one run. Run them with `make benchmark`."""
