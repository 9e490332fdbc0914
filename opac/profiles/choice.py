"""Choose a database's profile, apply the library's corrections, and say what was guessed."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from opac.errors import OpacError
from opac.ini import unknown
from opac.profiles.generic import generic_profile, guess_roles
from opac.profiles.privacy import ABCD_STAMP, hiding, publishing
from opac.profiles.profile import BUILT_IN, Profile, compile_value, read_profile
from opac.records.fdt import FieldDefinition
from opac.records.marc import OTHER_TAG, is_from_marc_file
from opac.records.record import Record
from opac.settings import DatabaseSettings

SAMPLE = 300  # records to look at
# BIB prefers these roles to their parts, so they give way when the library corrects a part.
_WHOLES = {"imprint": ("places", "publishers", "date"), "identifiers": ("isbn", "issn")}


def choose_profile(
    settings: DatabaseSettings, definitions: Sequence[FieldDefinition], sample: Sequence[Record]
) -> Profile:
    if isinstance(settings.profile, Path):
        profile = read_profile(settings.profile)
    elif settings.profile in BUILT_IN:
        profile = read_profile(BUILT_IN[settings.profile])
    elif settings.profile not in ("", "generic"):
        raise OpacError(f"{settings.place}: {unknown('profile', settings.profile, [*BUILT_IN, 'generic'])}")
    else:
        detected = None if settings.profile else _detect(definitions, sample)
        profile = detected or generic_profile(definitions, sample, settings.path)
    private, filters = publishing(settings.public, profile.private | _always_private(sample), profile.filters)
    private, filters = hiding(settings.private, private, filters)
    # MARC's notes and subjects have the label of their group, which is translated.
    labelled = {*profile.labels, *private, *(range(500, 700) if profile.prepare in ("marc21", "unimarc") else ())}
    unlabelled = {
        field.tag: field.label.removeprefix(f"{field.tag} ")
        for field in definitions
        if field.label and field.tag not in labelled
    }
    outdated = [whole for whole, parts in _WHOLES.items() if not settings.roles.keys().isdisjoint(parts)]
    return replace(
        profile,
        roles={role: value for role, value in profile.roles.items() if role not in outdated} | settings.roles,
        labels=profile.labels | unlabelled | settings.labels,
        private=private,
        opened=settings.public.tags,
        filters=filters,
    )


def explain(profile: Profile, settings: DatabaseSettings) -> list[str]:
    """What the librarian should know of the profile."""
    hidden = [
        f"'{role}' reads field {tag}, which is private; add 'public = {tag}' to [database {settings.name}] to use it"
        for role in settings.roles
        for tag in sorted(profile.source_tags(role) & profile.private - settings.private.tags)
    ]
    return hidden + _guesses(profile, settings)


def _guesses(profile: Profile, settings: DatabaseSettings) -> list[str]:
    """What the generic profile guessed, as lines that can be pasted into `param.ini`."""
    guessed = {role: value.text for role, value in profile.roles.items() if role not in settings.roles}
    if profile.private - settings.private.tags:
        guessed["private"] = ", ".join(map(str, sorted(profile.private)))
    if profile.name != "generic" or (settings.roles and not guessed):
        return []
    return [
        "Every field is searchable. These roles were guessed; to correct one, put its line, changed, in the",
        f"[database {settings.name}] section of param.ini ('opac init' writes that file):",
        *(f"    {role} = {text}" for role, text in (guessed or {"title": "(none found: name it, as in v24)"}).items()),
    ]


def _always_private(sample: Sequence[Record]) -> set[int]:
    """The tags of ABCD's stamps, and the one that gathers a MARC file's local fields, such as CAT (cataloguer)."""
    stamped = {tag for record in sample for tag, text in record.fields if ABCD_STAMP.fullmatch(text)}
    return stamped | {OTHER_TAG} if any(map(is_from_marc_file, sample)) else stamped


def _detect(definitions: Sequence[FieldDefinition], sample: Sequence[Record]) -> Profile | None:
    """The profile that knows most of the records, unless the FDT puts the title somewhere else."""
    titles = guess_roles(definitions).get("title")
    best, most = None, len(sample) / 2
    for profile in map(read_profile, BUILT_IN.values()):
        # The formats that need preparing are known by their structure, whatever their fields are called.
        is_vetoed = titles and not profile.prepare and profile.source_tags("title").isdisjoint(titles)
        if profile.detect and not is_vetoed:
            detect = compile_value(profile.detect)
            known = sum(bool(detect.lines(record)) for record in sample)
            if known > most:
                best, most = profile, known
    return best
