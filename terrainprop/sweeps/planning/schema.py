"""The config's JSON schema, for editors. The models themselves do the validating."""

from typing import Any

from terrainprop.scenario import Scenario
from terrainprop.scenario.quantities import PATTERN
from terrainprop.sweeps.outputs import FigureSets
from terrainprop.sweeps.planning.config import STUDY_NAME, Config
from terrainprop.sweeps.planning.options import StudyOptions

_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum"}


def _as_written(node: Any) -> Any:
    """Allow for numbers that are text, as 850e6 and 12 km are, and for keys that `sweep` sets."""
    if isinstance(node, list):
        return [_as_written(item) for item in node]
    if not isinstance(node, dict):
        return node
    renamed = _BOUNDS | {"oneOf": "anyOf"}
    dropped = ("required", "title")
    node = {renamed.get(k, k): _as_written(v) for k, v in node.items() if k not in dropped}
    if node.get("type") == "number":
        node |= {"type": ["number", "string"], "pattern": PATTERN}
    return node


def config_schema(figure_sets: FigureSets) -> dict[str, Any]:
    study, options, config = (
        _as_written(model.model_json_schema()) for model in (Scenario, StudyOptions, Config)
    )
    definitions = study.pop("$defs") | options["$defs"]
    study["description"] = "A scenario, and what varies in it."
    study["properties"] |= options["properties"]
    study["properties"]["figures"]["items"]["enum"] = list(figure_sets)
    config["properties"]["studies"] |= {
        "propertyNames": {"pattern": f"^{STUDY_NAME}$"},
        "additionalProperties": study,
    }
    about = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "terrainprop"}
    return about | config | {"$defs": definitions}
