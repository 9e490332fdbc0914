"""Convert BABINAT, the format of national agricultural documentation networks, to UNIMARC.

In these modules "B203" is a BABINAT field, and a bare number is a UNIMARC tag.
"""

import logging
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from opac.convert.babinat.access import access_points
from opac.convert.babinat.coded import coded_fields, marc_leader
from opac.convert.babinat.descriptive import descriptive_fields
from opac.convert.babinat.fields import in_tag_order
from opac.convert.babinat.parameters import Parameters, parameters_from
from opac.convert.babinat.source import Source
from opac.records.marc import marc_record, to_pymarc
from opac.records.record import Record

if TYPE_CHECKING:
    import pymarc


def babinat_to_unimarc(record: Record, **parameters: Any) -> "pymarc.Record":
    """Convert one record, and log any warnings. Raise OpacError for a bad parameter or an unconvertible record."""

    def warn(message: str) -> None:
        logging.getLogger(__name__).warning("MFN %d: %s", record.mfn, message)

    return to_pymarc(unimarc_record(record, parameters_from(parameters), warn))


def unimarc_record(record: Record, parameters: Parameters, warn: Callable[[str], None]) -> Record:
    source = Source(record, parameters, warn)
    fields = in_tag_order([*coded_fields(source), *descriptive_fields(source), *access_points(source)])
    return marc_record(record.mfn, marc_leader(source), fields)
