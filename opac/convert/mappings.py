"""What a record goes through on its way to a MARC file."""

from itertools import islice
from pathlib import Path
from typing import Any

from opac.convert.babinat import unimarc_record
from opac.convert.babinat.parameters import parameters_from
from opac.convert.conversion import Mapping
from opac.records.database import Database
from opac.records.marc import flavour
from opac.records.raw import OnLoss, ignore_loss
from opac.records.record import Record

_SAMPLE = 300


def from_babinat(given: dict[str, Any]) -> Mapping:
    parameters = parameters_from(given)
    return lambda record, warn: unimarc_record(record, parameters, warn)


def to_marc(database: Database, profile_name: str | None, input_encoding: str | None, tell: OnLoss) -> Mapping | None:
    """None for a MARC database, which is written as it is. Any other goes to MARC 21 as the catalogue exports it."""
    sample = list(islice(database.records(ignore_loss), _SAMPLE))
    if not profile_name and sum(flavour(record) is not None for record in sample) * 2 >= len(sample):
        return None

    from opac.formats.marc21 import marc21_record
    from opac.indexing.sources import open_with_profile
    from opac.settings.load import load_settings

    chosen = Path(profile_name) if profile_name and Path(profile_name).suffix else (profile_name or "").lower()
    settings = load_settings(database.path).databases[0]._replace(profile=chosen, encoding=input_encoding)
    _, profile, _ = open_with_profile(settings._replace(place="--profile"))
    tell(f"Mapping to MARC 21 through the profile {profile.name}; --profile chooses another.")
    if profile.name == "generic":
        tell("Its guesses: " + "; ".join(f"{role} = {value.text}" for role, value in profile.roles.items()))
    mapped = {tag for role, format in profile.formats.items() if role != "other" for tag in format.tags}

    def described(record: Record, warn: OnLoss) -> Record:
        for tag in record.by_tag:
            if tag in profile.private:
                warn(f"tag {tag} is private, so it is left out")
            elif tag not in mapped:
                warn(f"tag {tag} has no role in the profile, so it is left out")
        return marc21_record(profile.describe(profile.public(record), settings.name))

    return described
