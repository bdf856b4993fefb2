"""Which code each step of a sweep depends on. Only its entry points are named here."""

import functools
from collections.abc import Iterable

from terrainprop.mechanisms.table import MECHANISMS
from terrainprop.methods.contract import Method
from terrainprop.methods.table import is_method, method_named
from terrainprop.runtime.cache import code_at
from terrainprop.runtime.fingerprint import Follows, digest_of, fingerprint
from terrainprop.sweeps.contents import Contents

_SOLUTION = "terrainprop.results.solution:Solution"
CURRENTS = ("terrainprop.simulation:solve", _SOLUTION)
RECEIVERS = ("terrainprop.simulation:receive", *CURRENTS)
SECTORS = ("terrainprop.areas.radials:solve_sectors", "terrainprop.areas.disc:Disc")
LINKS = ("terrainprop.networks.solving:Group", "terrainprop.networks.solving:Solved")

# A method or a mechanism counts for the cases that use it, and not through the table of them all.
_BOOKKEEPING = {f"terrainprop.{name}" for name in ("_version", "scenario.methods", "runtime.cache")}
_MECHANISMS = {("terrainprop.mechanisms.table", type(each).__module__) for each in MECHANISMS}
_LOOKUP = f"{method_named.__module__}.{method_named.__name__}."
_PREPARING = (
    "terrainprop.problem.",
    "terrainprop.areas.",
    "terrainprop.networks.",
    "terrainprop.surveys.",
)


def _in_planning(user: str, used: str) -> bool:
    """A plan only names the modules that draw."""
    return not used.startswith("terrainprop.plots")


def _with_readers(user: str, used: str) -> bool:
    return used not in (*_BOOKKEEPING, "terrainprop.methods.traits")


def _is_reading(user: str, used: str) -> bool:
    """What is read while a case is prepared counts by its values, and not by the reader's code."""
    return used.startswith("terrainprop.readers") and user.startswith(_PREPARING)


def _in_solving(user: str, used: str) -> bool:
    is_aside = _is_reading(user, used) or (user, used) in _MECHANISMS
    return _with_readers(user, used) and not is_aside


def _in_gathering(user: str, used: str) -> bool:
    """A map's pixels are made from its files again, and no profile is among those."""
    is_profile = _is_reading(user, used) and used.startswith("terrainprop.readers.terrain")
    return _with_readers(user, used) and not is_profile


def _in_drawing(user: str, used: str) -> bool:
    return used not in _BOOKKEEPING and not _is_reading(user, used)


def _names(dotted: Iterable[str]) -> frozenset[str]:
    return frozenset(name.replace(":", ".") for name in dotted)


def _looked_up(uses: Iterable[str]) -> set[str]:
    """The methods that some code asks for by name."""
    return set(filter(is_method, (u.removeprefix(_LOOKUP) for u in uses if u.startswith(_LOOKUP))))


@functools.cache
def _method_code(name: str) -> tuple[str, set[str]]:
    """A hash of its classes and its settings, and the methods that it calls. A method of another
    package may also list `sources`, whose every byte then counts."""
    method = method_named(name)
    classes = (each for each in type(method).__mro__ if issubclass(each, Method))
    settings = Contents(method, packages={each.__module__.partition(".")[0] for each in classes})
    digest, uses = fingerprint(settings.definitions, _in_solving)
    listed = code_at(*getattr(method, "sources", ()))
    return digest + settings.digest + listed, {*method.calls, *_looked_up(uses)}


@functools.cache
def _with_methods(roots: frozenset[str], follows: Follows, *methods: str) -> str:
    """Of some code, of these methods, and of every method that any of them calls."""
    digest, uses = fingerprint(roots, follows)
    waiting, codes = {*methods, *_looked_up(uses)}, dict[str, str]()
    while waiting:
        name = waiting.pop()
        codes[name], called = _method_code(name)
        waiting |= called - codes.keys()
    return digest_of(digest + repr(sorted(codes.items())))


def solving_code(step: tuple[str, ...], method: str, given: Contents) -> str:
    """Of a step, of the method, and of the classes and functions in what they are given. If that
    still holds a path, its file is read while it is solved, and the readers count too."""
    follows = _with_readers if given.paths else _in_solving
    return _with_methods(_names(step) | given.definitions, follows, method)


def job_code(method: str) -> str:
    """Of all that a job runs to read and solve a case, which must be what the planner saw."""
    reading = "terrainprop.problem.building:prepare", "terrainprop.surveys.drive:Drive"
    steps = *reading, *RECEIVERS, *SECTORS, *LINKS
    return _with_methods(_names(steps), _with_readers, method)


def planning_code() -> str:
    planner = "terrainprop.sweeps.planning.planner:plan_studies"
    return fingerprint(_names([planner]), _in_planning).digest


def gathering_code(kind: str) -> str:
    """Of a study of `routes`, `areas`, `links` or `drives`."""
    root = f"terrainprop.sweeps.gathering.gather:gather_{kind}"
    return _with_methods(_names([root]), _in_gathering)


def drawing_code(figures: Iterable[str]) -> str:
    """`figures` are the modules that draw a study's own figure sets."""
    roots = _names(["terrainprop.plots.drawing:draw_study", *figures])
    return fingerprint(roots, _in_drawing).digest
