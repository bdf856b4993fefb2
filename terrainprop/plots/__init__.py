"""Figures. Nothing here is imported by a solver, so an edit re-draws and solves nothing."""
