"""The `terrainprop` command."""

from terrainprop.cli.arguments import main

__all__ = ["main"]
