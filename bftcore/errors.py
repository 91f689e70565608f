"""The one exception that bad input raises."""


class InputError(ValueError):
    """Input that cannot be used. The message is one line and names the cause.

    >>> try:
    ...     Axis(start=1, stop=0, points=5)
    ... except InputError as error:
    ...     print(error)
    stop (0) must be greater than start (1)
    """
