"""How a request ends: the exit codes of WWWISIS, and what we refuse."""

from opac.errors import N_, OpacError, RequestError

SUCCESS, NO_DATABASE_FILE, BAD_EXPRESSION, BAD_FORMAT, NO_HITS = 0, 1, 3, 5, 7
NO_PFT, NO_DB, BAD_CGI, NO_PARAMETER_FILE, NO_FORMAT_FILE = 8, 11, 32, 39, 44


class Exit(OpacError):
    """A fault of the application. Its epilog gets the code; the message is for the log alone."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = code


class Refusal(RequestError):
    """The visitor reads the message. `detail` is for the log, and may name files."""

    def __init__(self, message: str, detail: str, status: int = 403, **values: object) -> None:
        super().__init__(message, status=status, **values)
        self.detail = detail


def not_read_only(name: str, detail: str) -> Refusal:
    message = N_("“%(name)s” is refused: this server only reads its catalogue, and runs no command.")
    return Refusal(message, detail, name=name)


def not_the_visitors(name: str, detail: str) -> Refusal:
    return Refusal(N_("The form may not choose this value for “%(name)s”."), detail, name=name)


def too_much(detail: str) -> Refusal:
    return Refusal(N_("This request asks for too much. Narrow the search, or ask for fewer records."), detail, 422)
