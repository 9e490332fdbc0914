"""A web catalogue for CDS/ISIS and MARC databases. The names in `__all__` are the whole public surface."""

TYPE_CHECKING = False  # not from `typing`, whose import would double the cost of a warm CGI request
if TYPE_CHECKING:
    from typing import Any

    from opac.convert.babinat import babinat_to_unimarc
    from opac.errors import OpacError
    from opac.index.catalog import Catalog
    from opac.index.fst import Fst
    from opac.pft.format import Format
    from opac.records.database import read_records
    from opac.records.gizmo import Gizmo
    from opac.records.record import Record
    from opac.web.app import create_app

__version__ = "0.2.0"
__all__ = [
    "Catalog",
    "Format",
    "Fst",
    "Gizmo",
    "OpacError",
    "Record",
    "babinat_to_unimarc",
    "create_app",
    "read_records",
]

# Loaded on first use, because CGI pays for every import on every request.
_HOMES = {
    "Catalog": "index.catalog",
    "Format": "pft.format",
    "Fst": "index.fst",
    "Gizmo": "records.gizmo",
    "OpacError": "errors",
    "Record": "records.record",
    "babinat_to_unimarc": "convert.babinat",
    "create_app": "web.app",
    "read_records": "records.database",
}


def __getattr__(name: str) -> "Any":
    from importlib import import_module

    if name not in _HOMES:
        raise AttributeError(f"module 'opac' has no attribute {name!r}")
    return getattr(import_module(f"opac.{_HOMES[name]}"), name)
