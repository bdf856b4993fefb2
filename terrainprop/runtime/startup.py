"""Start and end a short-lived process quickly.

This changes the whole process, so only the command and the workflow's jobs use it, and never the
library.
"""

import atexit
import gc
import os
import sys


def start_lean() -> None:
    """Search for garbage less often: imports make many objects, and hardly any garbage."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)  # spares the interpreter its last search


def stop_at_any_interrupt() -> None:
    """Python drops a Ctrl-C that lands in a callback or a destructor, of which the compiler has
    many, and the run would go on."""

    def hook(unraisable: "sys.UnraisableHookArgs") -> None:
        if issubclass(unraisable.exc_type, KeyboardInterrupt):
            os._exit(130)
        sys.__unraisablehook__(unraisable)

    sys.unraisablehook = hook
