"""What the package raises and warns about."""


class InputError(ValueError):
    """Bad input: a `ValueError` whose message names the key or the line, and the cure.

    >>> import terrainprop
    >>> try:
    ...     terrainprop.simulate({"method": "mfie"})
    ... except terrainprop.InputError as error:
    ...     print(str(error).splitlines()[0])
    terrain: missing. Add it.
    """


class ConvergenceError(RuntimeError):
    """A `RuntimeError`: the backscatter iteration stopped short of its tolerance."""


class AccuracyWarning(UserWarning):
    """A result was computed, but some of it should not be trusted.

    The same text is in the result's attribute `warnings`.
    """
