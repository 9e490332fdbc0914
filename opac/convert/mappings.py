"""Map records on their way to a MARC file."""

from itertools import islice
from pathlib import Path
from typing import Any

from opac.convert.babinat import unimarc_record
from opac.convert.babinat.parameters import parameters_from
from opac.convert.conversion import Mapping
from opac.records.database import Database
from opac.records.raw import OnLoss, ignore_loss
from opac.records.record import LINKED_TAGS, Record

# The roles for which MARC 21 gets no field.
_UNMAPPED = ("other", "copies", "identifiers")


def from_babinat(given: dict[str, Any]) -> Mapping:
    parameters = parameters_from(given)
    return lambda record, warn: unimarc_record(record, parameters, warn)


def to_marc(database: Database, profile_name: str | None, input_encoding: str | None, report: OnLoss) -> Mapping | None:
    """Return the mapping of the catalogue's exports, or None for MARC with no profile, which is written whole."""
    from opac.formats.marc21 import is_marc, marc21_record
    from opac.index.sources import open_with_profile
    from opac.profiles.choice import SAMPLE
    from opac.settings import load_settings

    chosen = Path(profile_name) if profile_name and Path(profile_name).suffix else (profile_name or "").lower()
    # Under its own name, an input such as records.in would be taken for a file of settings.
    defaults = load_settings(database.path.stem.replace(".", "-") + ".mst").databases[0]
    settings = defaults._replace(path=database.path, profile=chosen, encoding=input_encoding)
    _, profile, _ = open_with_profile(settings._replace(place="--profile"))

    def public(record: Record, warn: OnLoss) -> Record:
        kept = profile.public(record)
        for tag, texts in record.by_tag.items():
            if tag not in kept.by_tag:
                warn(f"tag {tag} is private or withdrawn, so it is left out")
            elif kept.by_tag[tag] != texts:
                warn(f"part of tag {tag} is private or withdrawn, so it is left out")
        return kept.without(LINKED_TAGS)

    sample = [is_marc(record, profile.prepare) for record in islice(database.records(ignore_loss), SAMPLE)]
    if sum(sample) * 2 >= len(sample):
        return public if profile_name else None
    report(f"Mapping to MARC 21 through the profile {profile.name}; --profile chooses another.")
    if profile.name == "generic":
        report("Its guesses: " + "; ".join(f"{role} = {value.text}" for role, value in profile.roles.items()))
    mapped = {tag for role in profile.formats if role not in _UNMAPPED for tag in profile.source_tags(role)}

    def described(record: Record, warn: OnLoss) -> Record:
        record = public(record, warn)
        for tag in record.by_tag:
            if tag not in mapped:
                warn(f"tag {tag} is not mapped to MARC 21, so it is left out")
        return marc21_record(profile.describe(record, settings.name))

    return described
