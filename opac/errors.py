"""The one way to fail on purpose."""


class OpacError(Exception):
    """Bad input. The message is one line that names the place and what was expected there."""
