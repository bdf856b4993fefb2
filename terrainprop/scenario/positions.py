"""A position in a scenario: in decimal degrees, or with minutes and seconds."""

from pydantic import BeforeValidator

from terrainprop.scenario.quantities import in_key_units
from terrainprop.terrain.degrees import in_order, is_degrees, parse_position


def _in_degrees(value: object) -> object:
    match value:
        case str(text) | [str(text)]:
            return parse_position(text)
        case [str(first), str(second)] if is_degrees(first) and is_degrees(second):
            return in_order(first, second)
        case [latitude, longitude]:
            return in_key_units("latitude_deg", latitude), in_key_units("longitude_deg", longitude)
        case [_, _, _, _]:
            raise ValueError(
                "it has four values, since YAML cuts a list at every comma. Write decimal points"
            )
    return value


AS_POSITION = BeforeValidator(_in_degrees)
