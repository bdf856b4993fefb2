"""Every name of Snakemake's that it does not document, and that a new version may drop.

pyproject.toml allows only the minor version that these are tested with.
"""

import functools
import logging
import operator
import pkgutil
from collections.abc import Callable, Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal, NamedTuple

from terrainprop.errors import InputError

TESTED_VERSION = "9.27"
RECORDS = ".snakemake"


def _missing(name: str) -> InputError:
    return InputError(
        f"Snakemake {version('snakemake')} has no `{name}`, which terrainprop uses. Run "
        f"`pip install 'snakemake=={TESTED_VERSION}.*'`."
    )


def _get(owner: object, name: str) -> Any:
    try:
        return operator.attrgetter(name)(owner)
    except AttributeError:
        raise _missing(name) from None


class Lock(NamedTuple):
    inputs: list[str]
    outputs: list[str]
    lift: Callable[[], object]


def lock_files(folder: Path) -> list[Lock]:
    """The locks of the default persistence backend."""
    locks = []
    for file in (folder / RECORDS).glob("locks/*.lock"):
        paths = file.read_text(errors="replace").splitlines()
        inputs, outputs = ([], paths) if ".output." in file.name else (paths, [])
        locks.append(Lock(inputs, outputs, file.unlink))
    return locks


def _database_locks(url: str | None) -> list[Lock]:
    name = "snakemake.persistence.db:DbPersistence"
    try:
        database = pkgutil.resolve_name(name)(db_url=url)
    except (ImportError, AttributeError):
        raise _missing(name) from None
    held = list(_get(database, "_read_locks")())
    inputs, outputs = ([path for k, path in held if k == kind] for kind in ("input", "output"))
    return [Lock(inputs, outputs, _get(database, "cleanup_locks"))]


class Event(NamedTuple):
    """What a record of Snakemake's log is about."""

    kind: Literal["table", "started", "finished", "steps", "scheduling", "other"]
    job: int = 0
    rule: str = ""
    has_output: bool = False


def event_of(record: logging.LogRecord) -> Event:
    match str(getattr(record, "event", "")).lower().rpartition(".")[2]:
        case "run_info":
            return Event("table")
        case "job_info":
            job, rule, output = (_get(record, name) for name in ("jobid", "rule_name", "output"))
            return Event("started", job, rule, bool(output))
        case "job_finished":
            return Event("finished", _get(record, "job_id"))
        case "progress":
            return Event("steps")
        case "job_started":
            return Event("scheduling")
    return Event("scheduling" if record.msg == "Select jobs to execute..." else "other")


def reword(record: logging.LogRecord, message: str) -> None:
    """Without its event, a record is printed as its message."""
    record.msg, record.args, record.event = message, (), None


class Snakemake:
    """The `workflow` and the `logger` of a Snakefile. It is made in an included file."""

    def __init__(self, workflow: object, logger: logging.Logger) -> None:
        self._get, self.logger = functools.partial(_get, workflow), logger
        including = self._get("included_stack")[-2]
        self.snakefile = Path(_get(including, "get_path_or_uri")(secret_free=True))
        self.main_snakefile = Path(self._get("main_snakefile"))
        self.is_module = not self._get("modifier.is_main_snakefile")()
        self.with_prefix: Callable[[str], str] = self._get("modifier.path_modifier.replace_prefix")
        self.config_files: list[Path] = list(self._get("config_settings.configfiles"))
        self.is_main_process: bool = self._get("is_main_process")
        self.is_dry_run: bool = self._get("output_settings.dryrun")
        self.is_verbose: bool = self._get("output_settings.verbose")
        quiet = {choice.name for choice in self._get("output_settings.quiet") or ()}
        self.is_silent = bool(quiet & {"ALL", "PROGRESS"})

    def rule_names(self) -> set[str]:
        return {rule.name for rule in self._get("rules")}

    def locks(self) -> list[Lock]:
        if self._get("workflow_settings.persistence_backend.name") == "DB":
            return _database_locks(
                self._get("workflow_settings.persistence_backend_db_url") or None
            )
        return lock_files(Path())

    def filter_terminal(self, own: logging.Filter) -> None:
        for handler in self.logger.handlers:
            if handler.name == "DefaultStreamHandler":
                handler.filters.insert(0, own)

    # The rest is known only once the DAG is being built.

    @property
    def executes(self) -> bool:
        return self._get("executor_plugin") is not None and not self._get("dryrun")

    @property
    def is_cluster(self) -> bool:
        if self._get("dryrun"):  # its executor stands in for the cluster's, which asks for threads
            nodes = self._get("resource_settings.nodes")
            return bool(nodes and self._get("execution_settings.use_threads"))
        return bool(self._get("non_local_exec"))

    @property
    def slots(self) -> int:
        """Jobs in a cluster's queue at once, or local cores."""
        nodes, cores = self._get("resource_settings.nodes"), self._get("resource_settings.cores")
        return int((nodes if self.is_cluster else cores) or 1)

    @property
    def retries(self) -> int:
        return int(self._get("execution_settings.retries"))

    @property
    def leaves_jobs_queued(self) -> bool:
        return bool(self._get("remote_execution_settings.immediate_submit"))

    def overridden_rules(self) -> set[str]:
        """Those whose resources or threads the user has set."""
        resources = self._get("resource_settings.overwrite_resources")
        return {*resources, *self._get("resource_settings.overwrite_threads")}

    def forced_rules(self) -> set[str]:
        return {rule.name for rule in self._get("dag.forcerules")}

    def force(self, paths: Iterable[Path]) -> None:
        self._get("dag.forcefiles").update(path.as_posix() for path in paths)

    def forget_jobs(self, text: str) -> None:
        """Drop the records of the jobs that have this text in an output's path."""
        cleanup = self._get("persistence.cleanup")
        for job in self._get("dag.jobs"):
            if any(text in path for path in _get(job, "output")):
                cleanup(job)
