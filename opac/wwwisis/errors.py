"""The exit codes of WWWISIS, and the errors that refuse a request."""

import re

from opac.errors import N_, OpacError, RequestError

SUCCESS, NO_DATABASE_FILE, BAD_EXPRESSION, BAD_FORMAT, NO_HITS = 0, 1, 3, 5, 7
NO_PFT, NO_DB, BAD_CGI, NO_PARAMETER_FILE, NO_FORMAT_FILE = 8, 11, 32, 39, 44


class ApplicationError(OpacError):
    """An error in the application's files. The epilog gets the exit code, and the log gets the message."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = code


class Refusal(RequestError):
    """An error whose message the visitor reads. `detail` goes to the log, and may name files."""

    def __init__(self, message: str, detail: str, status: int = 403, **values: object) -> None:
        super().__init__(message, status=status, **values)
        self.detail = detail


def write_refused(name: str, detail: str) -> Refusal:
    message = N_("“%(name)s” is refused: this server only reads its catalogue, and runs no command.")
    return Refusal(message, detail, name=name)


def value_refused(name: str, detail: str) -> Refusal:
    return Refusal(N_("The form may not choose this value for “%(name)s”."), detail, name=name)


def unreadable(database: str, error: str) -> Refusal:
    """Name a damaged database and the cause. The server's folders are left out of what the visitor reads."""
    message = N_("The database “%(name)s” cannot be read: %(cause)s.")
    cause = re.sub(r"(?:[A-Za-z]:)?[/\\][^:]*[/\\]", "", error)
    return Refusal(message, error, 500, name=database, cause=cause)


def too_large(detail: str) -> Refusal:
    return Refusal(N_("This request asks for too much. Narrow the search, or ask for fewer records."), detail, 422)
