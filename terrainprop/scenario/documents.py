"""Read YAML as people mean it, and within bounds."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from terrainprop.errors import InputError

MAX_BYTES = 10_000_000
MAX_VALUES = 1_600_000  # with every alias written out; a profile of 500,000 points fits
MAX_DEPTH = 50

_SafeLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_OLD_NUMBER = re.compile(r"[-+]?(0[\d_]+|\d[\d_]*(:[0-5]?\d)+(\.[\d_]*)?)")


class _Loader(_SafeLoader):
    """Refuses a repeated key, of which YAML would silently keep the last. YAML 1.1 would also read
    030 in base 8 and 1:30 in base 60: here the first is 30, and the second is text."""

    def construct_mapping(self, node: yaml.Node, deep: bool = False) -> object:
        seen = set()
        for key, _ in node.value if isinstance(node, yaml.MappingNode) else ():
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"the key {key.value!r} is given twice. Remove one"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)

    def construct_number(self, node: yaml.ScalarNode) -> object:
        if not _OLD_NUMBER.fullmatch(text := self.construct_scalar(node)):
            whole = node.tag.endswith("int")
            return self.construct_yaml_int(node) if whole else self.construct_yaml_float(node)
        return text if ":" in text else int(text.replace("_", ""))


for _tag in ("int", "float"):
    _Loader.add_constructor(f"tag:yaml.org,2002:{_tag}", _Loader.construct_number)


def _events(text: bytes | str) -> Iterator[yaml.Event]:
    """The parser's events, for as long as the document stays within the limits."""
    total, sizes, opened = 0, dict[str, int](), list[tuple[str, int]]()
    for event in yaml.parse(text, _SafeLoader):
        problem = None
        if isinstance(event, yaml.AliasEvent):
            total += sizes.get(event.anchor or "", 1)
            if any(event.anchor == anchor for anchor, _ in opened):
                problem = f"*{event.anchor} is used inside itself. Write the value out"
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = total - before
        elif isinstance(event, yaml.NodeEvent):
            if isinstance(event, yaml.CollectionStartEvent):
                opened.append((event.anchor or "", total))
            total += 1
        if len(opened) > MAX_DEPTH:
            problem = f"it is nested deeper than the limit of {MAX_DEPTH}"
        if total > MAX_VALUES:
            problem = f"with its aliases, it is past the limit of {MAX_VALUES:,} values"
        if problem:
            mark: Any = event.start_mark
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=mark)
        yield event


def parse_yaml(text: bytes | str, source: object) -> Any:
    """`source` names the text in messages."""
    try:
        for _ in _events(text):
            pass
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{source}{line}: not valid YAML: {error.problem}.") from None
    except (yaml.YAMLError, ValueError, LookupError, AttributeError, RecursionError) as error:
        reason = (str(error) or "?").splitlines()[0]
        raise InputError(f"{source}: not valid YAML ({reason}). Save it as UTF-8 text.") from None


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if len(content) > MAX_BYTES:
        raise InputError(
            f"{path}: it is larger than the limit of {MAX_BYTES // 10**6} MB. Move long profiles "
            "to `terrain.file`, and long tables to a file named by `cases`."
        )
    return content


def read_yaml(path: Path) -> dict[str, Any]:
    content = parse_yaml(_content(path), path)
    if not isinstance(content, dict):
        raise InputError(f"{path}: expected keys with values, such as `terrain:`.")
    return content


def refuse_old_numbers(path: Path) -> None:
    """For a file that Snakemake reads too, by the rules of YAML 1.1."""
    for event in _events(_content(path)):
        if not isinstance(event, yaml.ScalarEvent):
            continue
        if event.implicit[0] and event.start_mark and _OLD_NUMBER.fullmatch(event.value):
            theirs = yaml.safe_load(event.value)
            if not isinstance(theirs, str) and theirs != yaml.load(event.value, _Loader):
                raise InputError(
                    f"{path}, line {event.start_mark.line + 1}: Snakemake reads {event.value} as "
                    f"{theirs}, since a leading zero means octal and a colon base 60. Write a "
                    "plain number, or quote it if it is text."
                )


def plain(value: object, depth: int = 0) -> object:
    """`value` with every mapping in it as a dict."""
    if depth > MAX_DEPTH:
        raise InputError(f"the keys are nested deeper than the limit of {MAX_DEPTH}.")
    if not isinstance(value, Mapping):
        return value
    return {key: plain(inner, depth + 1) for key, inner in value.items()}
