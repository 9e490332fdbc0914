"""Render the XML that SRU, OAI-PMH and the sitemap share, and a record in each metadata schema."""

import re
from typing import Any

from flask import Response
from markupsafe import Markup

from opac.formats.dublin_core import dublin_core
from opac.formats.marc21 import as_marc
from opac.records.marc import NOT_IN_XML, to_marcxml
from opac.web.state import RequestState


def render_xml(state: RequestState, template: str, mimetype: str = "text/xml", **values: Any) -> Response:
    """Render a template of `protocols/`. A character that XML forbids becomes a space."""
    response = state.render(f"protocols/{template}.xml", 200, mimetype, **values)
    response.set_data(NOT_IN_XML.sub(" ", response.get_data(as_text=True)))
    response.access_control_allow_origin = "*"
    return response


def metadata(state: RequestState, document: int, schema: str) -> Markup:
    """Return a record as XML. `schema` is the name of a macro in `protocols/metadata.xml`."""
    macro = vars(state.service.templates.get_template("protocols/metadata.xml").module)[schema]
    if schema == "marcxml":
        element = to_marcxml(as_marc(state.catalog, document), namespace=False).decode()
        return Markup(macro(Markup(element.removeprefix("<record>").removesuffix("</record>\n"))))
    about = state.catalog.description(document)
    return Markup(macro(dublin_core(about, state.addresses.absolute().record(about, lang=""))))


def host_and_port(state: RequestState) -> tuple[str, str]:
    scheme, _, authority = state.addresses.origin.lower().partition("://")
    host, port = re.findall(r"(?s)(.*?)(?::([0-9]+))?\Z", authority)[0]
    return host, port or ("443" if scheme == "https" else "80")
