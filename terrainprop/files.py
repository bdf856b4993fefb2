"""Write a file whole or not at all."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path


def require_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Fail before the work is done, rather than after it."""
    if path.exists() and not path.is_file():
        raise OSError(f"{path} is not an ordinary file. Give a file name.")
    if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
        raise OSError(f"{path} is an input of this command, and would be lost. Use another name.")
    folder = next(parent for parent in path.resolve().parents if parent.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK | os.X_OK)):
        raise OSError(f"{path} cannot be written, since {folder} is not a writable folder.")


@contextmanager
def written_aside(path: Path) -> Iterator[Path]:
    """Yield a temporary path beside `path`, and rename it into place once it is on the disk."""
    require_writable(path)
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    aside = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        yield aside
        with aside.open("rb+") as stream:
            os.fsync(stream.fileno())
        aside.replace(path)
    except RuntimeError as error:
        if "NetCDF" not in str(error):
            raise
        raise OSError(f"{path} could not be written ({error}). Is the disk full?") from error
    finally:
        aside.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with written_aside(path) as aside:
        aside.write_text(text, encoding="utf-8")
