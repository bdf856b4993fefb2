"""Validated input."""

from terrainprop.scenario.loading import load_scenario, parse_scenario
from terrainprop.scenario.model import Scenario

__all__ = ["Scenario", "load_scenario", "parse_scenario"]
