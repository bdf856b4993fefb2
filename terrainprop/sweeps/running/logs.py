"""A job's log."""

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from pathlib import Path

from terrainprop.errors import ConvergenceError, InputError


@contextmanager
def logged(path: str) -> Iterator[None]:
    """Send standard error to the log. A failure's cause goes to the terminal as well."""
    terminal = sys.stderr
    with Path(path).open("w", encoding="utf-8", buffering=1) as log, redirect_stderr(log):
        try:
            yield
        except KeyboardInterrupt:
            raise SystemExit(130) from None
        except Exception as error:
            expected = isinstance(error, InputError | ConvergenceError | OSError)
            message = f"error: {error}" if expected else traceback.format_exc()
            for stream in (terminal, log):
                with suppress(OSError):  # the disk may be full
                    print(message, file=stream)
            raise SystemExit(2) from None
