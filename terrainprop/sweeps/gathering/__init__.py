"""From the store to a study's sweep.nc and tables."""
