"""From a config to a plan: every case validated, named and costed."""
