"""The figure sets of the shipped studies. Each module has `draw(sweep)`; see `catalogue`."""
