"""An updated index answers exactly as a full build of the same records does."""

import os
import random
import shutil
import time
from itertools import count

import pytest

import opac
from opac.index import keys
from opac.index.build import base, writer
from opac.refresh import index_jobs, load_valid_manifest, refresh
from opac.settings import load_settings
from opac.web.app import assemble
from tests.support import LIBRARIES, mfns

SETTINGS = f"""
[opac]
index = index
[database main]
path = main.id
profile = unr
hide = v999
[database annex]
path = annex.id
profile = unr
fst = annex.fst
{LIBRARIES}
"""
WORDS = ["eau", "eaux", "sol", "de", "la", "Café", "cafe", "micro-bassin", "tome", "2", "forêt"]
NAMES = ["MUKAMANA, Aline", "Mukamana, Aline", "Müller, J.", "Ndiaye, Awa"]
SORTS = ["relevance", "mfn", "title", "author", "newest", "oldest", "entered", "shelfmark"]
URLS = [
    *(f"/search.json?q1=$&size=100&sort={sort}" for sort in SORTS),
    *(f"/search?q1={text}" for text in ("eau", "de la sol", '"de la"', "caf$", "eau sol forêt absent", "rarebb")),
    *(f"/search.json?size=100&expr={text}" for text in ("DE (F) LA", "EAU$ . . SOL", "SOL (G) $", "RARE$")),
    *(f"/browse?list={name}" for name in ("author", "title", "subject", "shelfmark")),
    *("/", "/new", "/new.atom", "/top?q1=$&list=author", "/sitemap.xml", "/search.ris?q1=eau"),
    "/oai?verb=ListIdentifiers&metadataPrefix=oai_dc",
    "/sru?operation=searchRetrieve&version=1.2&query=eau",
    "/sru?operation=scan&version=1.2&scanClause=a",
]


class Site:
    def __init__(self, folder, databases, settings=SETTINGS):
        self.folder, self._times = folder, count(1)
        folder.mkdir(exist_ok=True)
        (folder / "annex.fst").write_text("10 4 v10\n12 0 (v12/)\n", "utf-8")
        (folder / "param.ini").write_text(settings, "utf-8")
        self.index(databases)
        self.client = assemble(load_settings(folder / "param.ini")).test_client()

    def index(self, databases, force=False):
        """Each database is a dict of records by MFN. Returns the names of the index's segments."""
        for name, records in databases.items():
            path = self.folder / f"{name}.id"
            entries = (
                f"!ID {mfn:07}\n" + "".join(f"!v{tag:03}!{text}\n" for tag, text in fields)
                for mfn, fields in records.items()
            )
            path.write_text("".join(entries), "utf-8")
            os.utime(path, (0, 10**9 + 2 * next(self._times)))
        (job,) = index_jobs(load_settings(self.folder / "param.ini"))
        assert refresh(job, print, force=force)
        return [segment["name"] for segment in load_valid_manifest(job)["segments"]]

    def contents(self):
        """Every key with its counts and records, and the vocabulary."""
        catalog = opac.Catalog.open(self.folder / "index")
        numbers = sorted({keys.ANY, *keys.WORD_IDS, *keys.CODE_IDS, *keys.HEADING_IDS})
        walks = [catalog.keys.entries(number) for number in numbers]
        walks += [catalog.keys.entries(keys.ANY, "S", backwards=True), catalog.databases["annex"].own_keys.entries()]
        name = catalog.datestamps.name
        return [
            [(one.key, one.postings, name(one.first_document), sorted(map(name, one.documents))) for one in walk]
            for walk in walks
        ] + [catalog.keys.vocabulary(length) for length in range(12)]


def random_record(chance):
    """Values are few, so that ties are common, but some are a single record's."""
    rare = "rare" + "".join(chance.choices("abc", k=chance.randint(2, 3)))
    fields = [
        (1, chance.choice(["LIVRE", "THESE"])),
        (2, f"{chance.choice([10, 20])}-{chance.randrange(50)}"),
        (10, " ".join(chance.choices([*WORDS, rare], k=chance.randint(1, 3)))),
        *((12, name) for name in chance.sample(NAMES, chance.randint(0, 2))),
        (14, chance.choice(["1999", "2001"])),
        (15, chance.choice(["FRE"] * 8 + ["KIN", "ENG"])),
        (16, " ".join(chance.choices(WORDS, k=chance.randint(1, 9)))),
        (17, chance.choice([*WORDS, rare])),
        (54, chance.choice(["630", "TH 9", "TH 10"])),
    ]
    return [*fields, (999, "hidden")] if chance.random() < 0.1 else fields


def change(chance, records, original):
    """Edits, removes, adds, restores or moves one record."""
    mfn, action = chance.choice(list(records)), chance.randrange(5)
    if action == 0:
        records[mfn] = random_record(chance)
    elif action == 1:
        del records[mfn]
    elif action == 2:
        records[chance.randrange(1, 60)] = random_record(chance)
    elif action == 3:
        records.update([chance.choice(list(original.items()))])
    else:
        records[mfn] = records.pop(mfn)


@pytest.mark.parametrize("seed", range(2))
def test_any_series_of_updates_answers_as_a_full_build(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(base, "MOST_CHANGES", 100)
    monkeypatch.setattr(writer, "BATCH", 7)
    monkeypatch.setattr("opac.index.postings.BLOCK", 4)
    monkeypatch.setattr("opac.index.postings.FREQUENT", 6)
    monkeypatch.setattr("opac.index.postings.COSTLY", 30)
    chance, now = random.Random(seed), 10**9
    monkeypatch.setattr(time, "time", lambda: now)
    original = {name: {mfn: random_record(chance) for mfn in range(1, 50, 2)} for name in ("main", "annex")}
    databases = {name: dict(records) for name, records in original.items()}
    updated, rebuilt = Site(tmp_path / "updated", databases), Site(tmp_path / "rebuilt", databases)
    for _ in range(5):
        now += 100_000
        for name in chance.choices(list(databases), k=chance.randint(1, 12)):
            change(chance, databases[name], original[name])
        assert updated.index(databases) == ["base", "changes"]
        assert rebuilt.index(databases, force=True) == ["base"]
        assert updated.contents() == rebuilt.contents()
        for url in URLS:
            ours, expected = updated.client.get(url), rebuilt.client.get(url)
            assert (url, ours.status_code, ours.text) == (url, 200, expected.text)
        for mfn in chance.sample(range(1, 60), 6):
            assert updated.client.get(f"/record/main/{mfn}").text == rebuilt.client.get(f"/record/main/{mfn}").text


@pytest.fixture
def records():
    return {mfn: [(10, f"Rapport {mfn}")] for mfn in range(1, 101)}


@pytest.fixture
def site(tmp_path, records):
    return Site(
        tmp_path / "site",
        {"main": records},
        "[opac]\nindex = index\n[database main]\npath = main.id\nprofile = unr\nhide = v999",
    )


def test_an_update_extracts_only_the_changed_records(site, records, monkeypatch):
    extracted, extract = [], writer.extract
    monkeypatch.setattr(writer, "extract", lambda *given: extracted.extend(given[-1]) or extract(*given))
    records[7] = records[101] = [(10, "Sorgho")]
    del records[9]
    assert site.index({"main": records}) == ["base", "changes"]
    assert (len(extracted), mfns(site.client, q1="sorgho")) == (2, [7, 101])


def test_no_route_reaches_a_record_that_an_update_hid(site, records):
    records[5] = [(10, "Zanzibar"), (12, "Zanzibar, Z."), (15, "SWA"), (17, "Zanzibar"), (54, "ZANZIBAR")]
    site.index({"main": records}, force=True)
    urls = [*URLS, "/search?q1=zanzibat", "/search?q1=zanz$", "/record/main/5", "/browse?list=title&from=z"]
    assert sum("zanzibar" in site.client.get(url).text.lower() for url in urls) > 8
    records[5] = [*records[5], (999, "hidden")]
    assert site.index({"main": records}) == ["base", "changes"]
    assert [url for url in urls if "zanzibar" in site.client.get(url).text.lower()] == []
    assert opac.Catalog.open(site.folder / "index").manifest["languages"] == {}


@pytest.mark.parametrize("action", ["edit", "remove"])
def test_changes_add_up_to_a_full_build(site, records, action):
    segments = []
    for first in (1, 4, 7):
        for mfn in range(first, first + 3):
            records.pop(mfn) if action == "remove" else records[mfn].append((17, "Sorgho"))
        segments.append(len(site.index({"main": records})))
    assert segments == [2, 1, 2]
    assert len(mfns(site.client, q1="rapport", size=100)) == len(records)


@pytest.mark.parametrize(
    ("setting", "name", "before", "after"),
    [
        ("gizmo = rules.txt", "rules.txt", "Rapport = Avis\n", "Rapport = Sorgho\n"),
        ("profile = rules.ini", "rules.ini", "[roles]\ntitle = v10", "[roles]\ntitle = v10, ' sorgho'"),
        ("title = @rules.pft", "rules.pft", "v10", "v10, ' sorgho'"),
    ],
)
def test_a_change_to_the_rules_reaches_the_unchanged_records(tmp_path, records, setting, name, before, after):
    (tmp_path / name).write_text(before, "utf-8")
    site = Site(tmp_path, {"main": records}, f"[opac]\nindex = index\n[database main]\npath = main.id\n{setting}")
    (tmp_path / name).write_text(after, "utf-8")
    assert site.index({"main": records}) == ["base"]
    assert len(mfns(site.client, q1="sorgho", size=100)) == 100


def test_a_change_to_what_is_detected_needs_a_full_build(site, records):
    records[1] = [(10, "Café")]
    site.index({"main": records}, force=True)
    path = site.folder / "main.id"
    path.write_bytes(path.read_text("utf-8").encode("cp1252"))
    (job,) = index_jobs(load_settings(site.folder / "param.ini"))
    assert refresh(job, print)
    assert len(load_valid_manifest(job)["segments"]) == 1


def test_an_updated_index_needs_no_links_and_can_be_copied_elsewhere(site, records, tmp_path, monkeypatch):
    def no_links(source, target):
        raise PermissionError

    monkeypatch.setattr(os, "link", no_links)
    records[7] = [(10, "Sorgho")]
    assert site.index({"main": records}) == ["base", "changes"]
    (generation,) = [path.parent for path in site.folder.glob("index/generation-*/manifest.json")]
    shutil.copytree(generation, tmp_path / "copy" / generation.name)
    assert len(opac.Catalog.open(tmp_path / "copy").search("SORGHO + RAPPORT")) == 100
