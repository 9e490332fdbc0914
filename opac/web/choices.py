"""The options of the form's lists."""

from collections.abc import Callable

from markupsafe import Markup

from opac import query
from opac.errors import N_
from opac.records.description import TYPES
from opac.settings import Settings


def formats(settings: Settings) -> dict[str, str]:
    return query.FORMATS | {code: format.name for code, format in settings.formats.items()}


def options(settings: Settings, translate: Callable[[str], str], name: str, chosen: str | int) -> Markup:
    everything = {"": N_("All")}
    labels = {
        "field": {code: field.label for code, field in query.FIELDS.items()},
        "operator": query.OPERATORS,
        "type": everything | TYPES,
        "library": everything | {code: library.name for code, library in settings.libraries.items()},
        "format": formats(settings),
        "size": {str(size): str(size) for size in sorted({*query.SIZES, chosen} if name == "size" else ())},
    }[name]
    option = Markup('<option value="{}"{}>{}</option>')
    return Markup().join(
        option.format(code, " selected" * (code == str(chosen)), translate(label)) for code, label in labels.items()
    )
