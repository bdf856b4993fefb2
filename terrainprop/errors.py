"""What the package raises and warns about."""


class InputError(ValueError):
    """Bad input. The message names the key or the line, and the cure."""


class ConvergenceError(RuntimeError):
    """An iteration stopped short of its tolerance."""


class AccuracyWarning(UserWarning):
    """A result was computed, but some of it should not be trusted."""
