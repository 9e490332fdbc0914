"""Judge how well a profile fits a database, by what it yields for a sample of records."""

from collections.abc import Sequence
from typing import NamedTuple

from opac.profiles.generic import year_tag
from opac.profiles.profile import Profile
from opac.records.description import Description
from opac.records.record import Record


class Fit(NamedTuple):
    """The share of the records, from 0 to 1, that have each."""

    titles: float
    authors: float
    years: float
    missed_years: int | None  # the tag of a field that plainly holds the years which the profile does not find

    @property
    def lacks_titles(self) -> bool:
        return self.titles <= 0.5

    @property
    def is_poor(self) -> bool:
        return self.lacks_titles or self.missed_years is not None

    def fault(self) -> str:
        if self.lacks_titles:
            return f"finds no title, or only digits, in {1 - self.titles:.0%} of the records"
        return f"finds no year in {1 - self.years:.0%} of the records, though field {self.missed_years} holds years"


def has_title(about: Description) -> bool:
    return any(map(str.isalpha, about.title))


def fit_of(profile: Profile, sample: Sequence[Record]) -> Fit:
    if not sample:
        return Fit(1, 1, 1, None)
    public = [profile.public(record) for record in sample]
    described = [profile.describe(record) for record in public]
    titles = sum(map(has_title, described)) / len(sample)
    authors = sum(bool(about.creators) for about in described) / len(sample)
    years = sum(about.year is not None for about in described) / len(sample)
    if years >= 0.25:
        return Fit(titles, authors, years, None)
    # Numbers that identify a record or a copy may look like years.
    numbers = ("title", "control_number", "barcodes", "inventory", "shelfmarks", "entered")
    taken = profile.unsearched.union(*map(profile.source_tags, numbers))
    return Fit(titles, authors, years, year_tag(public, taken))
