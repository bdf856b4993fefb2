"""From a field to the answers that a result file holds."""
