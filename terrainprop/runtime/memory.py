"""Refuse what is too big for memory, before anything is allocated."""

import contextlib
from pathlib import Path

import psutil

from terrainprop.errors import InputError


def _room_under_ulimit() -> list[float]:
    process = psutil.Process()
    if not hasattr(process, "rlimit"):
        return []
    held = process.memory_info()
    used = {psutil.RLIMIT_AS: held.vms, psutil.RLIMIT_DATA: getattr(held, "data", 0)}
    limits = {kind: process.rlimit(kind)[0] for kind in used}
    return [max(limit - used[kind], 0) for kind, limit in limits.items() if limit >= 0]


def available_bytes() -> float:
    """Free memory, within the limit of a container, a cluster job or `ulimit` if there is one."""
    limits = [float(psutil.virtual_memory().available), *_room_under_ulimit()]
    with contextlib.suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            root, name = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
            if controllers in ("", "memory"):
                for folder in (Path(group), *Path(group).parents):
                    with contextlib.suppress(OSError, ValueError):
                        limits.append(
                            float(Path(f"/sys/fs/cgroup/{root}{folder}/{name}").read_text())
                        )
    return min(limits)


def require_memory(needed: float, what: str, cure: str) -> None:
    if needed > 1e8 and needed > (available := available_bytes()):
        raise InputError(
            f"this problem is too big for memory: {what} need about {needed / 1e9:,.1f} GB, and "
            f"{available / 1e9:,.1f} GB is available. {cure}"
        )
