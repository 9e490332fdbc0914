"""Look at a library's database, and find the settings that describe it."""

from collections import Counter
from itertools import islice
from typing import NamedTuple

from opac.index.sources import code_page, open_with_profile
from opac.profiles.choice import SAMPLE, tag_list
from opac.records.database import SPREADSHEET, Database, open_database
from opac.records.raw import ignore_loss
from opac.settings import LANGUAGES, DatabaseSettings


class Detected(NamedTuple):
    summary: str
    warnings: list[str]
    language: str  # the commonest in the records, among the languages of the pages
    settings: dict[str, str]
    guessed_roles: dict[str, str] | None  # None with a built-in profile


def detect_settings(settings: DatabaseSettings) -> Detected:
    database, profile, (summary, *_) = open_with_profile(settings)
    sample = islice(database.records(ignore_loss), SAMPLE)
    languages = Counter(tag for record in sample for tag in profile.describe(profile.public(record)).language_tags)
    found, roles = {"profile": profile.name, "encoding": _sure_encoding(database)}, None
    if database.kind == SPREADSHEET:
        found = {}  # roles are column numbers, and the next export may have other columns or another encoding
    elif profile.name == "generic" and not profile.doubts:
        roles = {"title": ""} | {role: value.text for role, value in profile.roles.items()}
        found["private"] = tag_list(profile.private)
    elif profile.doubts or open_with_profile(settings._replace(profile=profile.name))[1].private != profile.private:
        del found["profile"]  # in doubt, detection also hides what the other likely profiles keep private
    language = next((tag for tag, _ in languages.most_common() if tag in LANGUAGES), "en")
    warnings = list(filter(None, (database.warning, *profile.doubts)))
    return Detected(f"{database.path.name}: {summary}", warnings, language, found, roles)


def _sure_encoding(database: Database) -> str:
    """Return the encoding to write in the settings, or "" if it is not certain.

    The setting turns detection off, which a database still needs if it mixes two encodings or has no accent yet.
    """
    encoding = code_page(database)
    if not encoding or database.warning:
        return ""
    accented = False
    as_set = open_database(database.path, encoding).records(ignore_loss)
    for record, other in zip(database.records(ignore_loss), as_set, strict=False):
        if record.fields != other.fields:
            return ""
        accented = accented or not all(text.isascii() for _, text in record.fields)
    return encoding if accented else ""
