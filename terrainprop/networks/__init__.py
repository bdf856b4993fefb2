"""Links between sites and points that are given by position: their geometry and their losses."""
