"""Choose a database's profile, apply the library's corrections, and explain what was guessed."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from opac.errors import OpacError
from opac.ini import Value, unknown
from opac.profiles.fit import Fit, fit_of
from opac.profiles.generic import generic_profile, guess_roles
from opac.profiles.privacy import ABCD_STAMP, hiding, publishing
from opac.profiles.profile import BUILT_IN, Profile, compile_value, read_profile
from opac.records.fdt import FieldDefinition
from opac.records.marc import OTHER_TAG, flavour, is_from_marc_file
from opac.records.record import Record
from opac.settings import DatabaseSettings

SAMPLE = 300  # records to look at
DOUBT = "Warning: "  # opens a line that says that the profile does not fit
# BIB prefers these roles to their parts, so they give way when the library corrects a part.
_WHOLES = {"imprint": ("places", "publishers", "date"), "identifiers": ("isbn", "issn")}


class Candidate(NamedTuple):
    profile: Profile
    votes: int


def choose_profile(
    settings: DatabaseSettings,
    definitions: Sequence[FieldDefinition],
    sample: Sequence[Record],
    is_spreadsheet: bool = False,
) -> Profile:
    """Return the profile that the settings name, or else the one that fits the sample best."""

    def corrected(profile: Profile) -> Profile:
        return _corrected(replace(profile, is_spreadsheet=is_spreadsheet), settings, definitions, sample)

    def generic(hidden: frozenset[int] = frozenset()) -> Profile:
        hidden |= settings.private.tags
        return generic_profile(definitions, sample, settings.path, hidden=hidden, is_spreadsheet=is_spreadsheet)

    detected = [] if settings.profile or is_spreadsheet else _detect(definitions, sample)
    first = detected[0].profile if detected else _named(settings) or generic()
    # With no sign to choose between two, the fields that the first does not know follow the rules of both.
    rivals = [other.profile.private for other in detected[1:] if other.votes == detected[0].votes]
    profile = corrected(replace(first, private=first.private.union(*(tags - first.labels.keys() for tags in rivals))))
    if not (fit := _fit(profile, sample)).is_poor:
        return profile

    doubt = f"the profile {first.name} {fit.fault()}"
    others = [other.profile for other in detected[1:]]
    # Missing years are no reason to give up MARC, nor to guess from content alone, which finds only three roles.
    if detected and (fit.lacks_titles or (definitions and not first.prepare)):
        others.append(generic(first.private))
    if detected and not fit.lacks_titles and not first.prepare:
        others.append(replace(first, roles=first.roles | {"date": Value(f"v{fit.missed_years}[1]", settings.path, 1)}))
    for other in others:
        better = corrected(_as_private(other, first))
        if not _fit(better, sample).is_poor:
            change = "that field is taken for the date" if other.name == first.name else f"{other.name} is used instead"
            return replace(better, doubts=(f"{doubt}, so {change}. 'opac check' shows the result.",))

    line = "title = v24" if fit.lacks_titles else f"date = v{fit.missed_years}"
    # A named profile stays, but it must not publish the staff notes of the kind that the database seems to be.
    for other, _ in _detect(definitions, sample) if settings.profile else ():
        if other.name != first.name and not _fit(other, sample).is_poor:
            profile, line = corrected(_as_private(first, other)), f"profile = {other.name}"
            break
    return replace(profile, doubts=(f"{doubt}. Correct it under [database {settings.name}], as in '{line}'.",))


def _fit(profile: Profile, sample: Sequence[Record]) -> Fit:
    try:
        return fit_of(profile, sample)
    except OpacError:  # a faulty format, which the build or the check reports with its place
        return Fit(1, 1, 1, None)


def _named(settings: DatabaseSettings) -> Profile | None:
    if isinstance(settings.profile, Path):
        return read_profile(settings.profile)
    if settings.profile in BUILT_IN:
        return read_profile(BUILT_IN[settings.profile])
    if settings.profile not in ("", "generic"):
        raise OpacError(f"{settings.place}: {unknown('profile', settings.profile, [*BUILT_IN, 'generic'])}")
    return None


def _as_private(profile: Profile, other: Profile) -> Profile:
    """Return a profile that also hides what `other` hides, since the database may be of that kind after all."""
    return replace(
        profile,
        private=profile.private | (other.private - profile.source_tags("title")),
        filters=profile.filters | other.filters,
        hide=profile.hide or other.hide,
    )


def _corrected(
    profile: Profile, settings: DatabaseSettings, definitions: Sequence[FieldDefinition], sample: Sequence[Record]
) -> Profile:
    """Apply the library's settings and the FDT's labels to a profile."""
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
        opened_in_part=frozenset(tag for tag, _ in settings.public.subfields),
        filters=filters,
    )


def explain(profile: Profile, settings: DatabaseSettings) -> list[str]:
    """Return what the librarian should know about the profile: warnings first, then guesses."""
    hidden = [
        f"'{role}' reads field {tag}, which is private; add 'public = {tag}' to [database {settings.name}] to use it"
        for role in settings.roles
        for tag in sorted(profile.source_tags(role) & profile.private - settings.private.tags)
    ]
    return [DOUBT + doubt for doubt in profile.doubts] + hidden + _guesses(profile, settings)


def _guesses(profile: Profile, settings: DatabaseSettings) -> list[str]:
    """Return what the generic profile guessed, as lines that can be pasted into `param.ini`."""
    guessed = {role: value.text for role, value in profile.roles.items() if role not in settings.roles}
    if profile.private - settings.private.tags:
        guessed["private"] = tag_list(profile.private)
    if profile.name != "generic" or (settings.roles and not guessed):
        return []
    return [
        "Every field is searchable. These roles were guessed; to correct one, put its line, changed, in the",
        f"[database {settings.name}] section of param.ini ('opac init' writes that file):",
        *(f"    {role} = {text}" for role, text in (guessed or {"title": "(none found: name it, as in v24)"}).items()),
    ]


def tag_list(tags: Iterable[int]) -> str:
    """Write tags as a setting takes them, with a range for each long run: "4, 9, 900-999"."""
    parts: list[str] = []
    for _, pairs in groupby(enumerate(sorted(tags)), lambda pair: pair[1] - pair[0]):
        run = [str(tag) for _, tag in pairs]
        parts += [f"{run[0]}-{run[-1]}"] if len(run) > 3 else run
    return ", ".join(parts)


def _always_private(sample: Sequence[Record]) -> set[int]:
    """Return the tags of ABCD's stamps, and the tag for a MARC file's lettered fields, such as CAT (cataloguer)."""
    stamped = {tag for record in sample for tag, text in record.fields if ABCD_STAMP.fullmatch(text)}
    return stamped | {OTHER_TAG} if any(map(is_from_marc_file, sample)) else stamped


def _detect(definitions: Sequence[FieldDefinition], sample: Sequence[Record]) -> list[Candidate]:
    """Return the built-in profiles that know most of the records, best first.

    Each line that a profile's `detect` prints is a vote. A profile is left out if the FDT puts the title elsewhere.
    """
    titles = guess_roles(definitions).get("title")
    # A MARC file keeps its local fields private even if its records have no titles to know it by.
    flavours = Counter(str(flavour(record)) for record in sample if is_from_marc_file(record))
    found = []
    for profile in map(read_profile, BUILT_IN.values()):
        # The formats that need preparing are known by their structure, whatever their fields are called.
        is_vetoed = titles and not profile.prepare and profile.source_tags("title").isdisjoint(titles)
        if profile.detect and not is_vetoed:
            votes = [len(lines) for lines in map(compile_value(profile.detect).lines, sample) if lines]
            if 2 * max(len(votes), flavours[profile.name]) > len(sample):
                found.append(Candidate(profile, sum(votes)))
    return sorted(found, key=lambda candidate: -candidate.votes)
