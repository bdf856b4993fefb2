"""Digital elevation models and land-cover maps."""
