"""Turn exceptions into error pages. Details that may name a file on the server go only to the log."""

import logging

from flask import Response, jsonify, request
from werkzeug.exceptions import HTTPException

from opac.errors import N_, OpacError, RequestError
from opac.expression import ExpressionError
from opac.index.generations import UnusableIndex
from opac.query import Search
from opac.web.state import RequestState

log = logging.getLogger("opac")

_BY_STATUS = {
    404: N_("There is no page at this address."),
    405: N_("This address does not answer that kind of request."),
}


def handle_error(error: Exception) -> Response:
    problem, state = _for_visitor(error), RequestState.current()
    message = state.translate(problem.message) % problem.values
    misplaced = problem if isinstance(problem, ExpressionError) else None
    if request.path.endswith(".json"):
        response = jsonify(error=message, **({"column": misplaced.position + 1} if misplaced else {}))
        response.status_code, response.access_control_allow_origin = problem.status, "*"
    else:
        # The form keeps what was typed, if the request could be parsed.
        search = vars(state).get("search", Search(lang=state.chosen_language))
        response = state.render("error.html", problem.status, message=message, misplaced=misplaced, search=search)
    if allowed := getattr(error, "valid_methods", None):
        response.allow = allowed
    if problem.status == 503:
        response.headers["Retry-After"] = "120"
    return response


def log_failure(error: Exception) -> int:
    """Log an error that is the server's fault, and return its HTTP status. Only a bug gets a traceback."""
    log.error("%s", error, exc_info=None if isinstance(error, OpacError) else error)
    return 503 if isinstance(error, UnusableIndex) else 500


def _for_visitor(error: Exception) -> RequestError:
    if isinstance(error, RequestError):
        return error
    if isinstance(error, HTTPException) and error.code and error.code < 500:
        message = _BY_STATUS.get(error.code, N_("This request could not be understood."))
        return RequestError(message, status=error.code)
    if log_failure(error) == 503:
        message = N_("The catalogue has no usable index. The librarian should run “opac index” in the site’s folder.")
        return RequestError(message, status=503)
    return RequestError(N_("Something went wrong on our side. The server’s log says what."), status=500)
