"""The exceptions that isis-opac raises on purpose."""


class OpacError(Exception):
    """Bad input. The message is one line that names the place and what was expected there."""


class RequestError(OpacError):
    """A request that cannot be answered. The message stays apart from its values, so that a page can translate it."""

    def __init__(self, message: str, *, status: int = 400, **values: object) -> None:
        super().__init__(message % values)
        self.message, self.values, self.status = message, values, status


def N_(message: str) -> str:
    """Mark a message for the translators where the reader's language is not known yet."""
    return message
