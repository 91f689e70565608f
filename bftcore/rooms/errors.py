"""The two refusals that a page treats differently from other bad input."""

from ..errors import InputError


class NoEntry(InputError):
    """The code or the secret is wrong, or its room is gone."""


class TryLater(InputError):
    """Nothing was stored, but the same action may be sent again after a while."""
