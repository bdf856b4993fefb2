"""Start and end a short-lived process quickly.

This changes the whole process, so only the command and the workflow's jobs use it, and never the
library.
"""

import atexit
import gc


def start_lean() -> None:
    """Search for garbage less often: imports make many objects, and hardly any garbage."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)  # spares the interpreter its last search
