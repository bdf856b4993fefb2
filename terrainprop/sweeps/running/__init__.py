"""From a plan to cases in the store: batches, their jobs, and what the rules ask."""
