import itertools
import time
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sickle import Sickle

import opac
from opac.index import generations
from opac.index.build import change_log, writer
from opac.settings import load_settings
from opac.web.app import assemble
from tests.support import served, write_id, write_site
from tests.web.answers import ask, texts

FIRST_DAY = 978_350_400  # 2001-01-01T12:00:00Z
DAY = 24 * 60 * 60


class Library:
    """A catalogue that is indexed on 1 January 2001, and again a day later for each `rebuild`."""

    def __init__(self, folder, monkeypatch):
        self.folder, self.now, self._edits = folder, FIRST_DAY, itertools.count()
        monkeypatch.setattr(time, "time", lambda: self.now)
        monkeypatch.setattr("opac.web.oai.views.PAGE", 2)
        self.records = [
            {1: "LIVRE" if mfn < 4 else "THESE", 2: f"{10 if mfn % 2 else 20}-{mfn}", 10: f"Thé {mfn}", 60: "SECRET"}
            for mfn in range(1, 6)
        ]
        self.app = self._index()
        self.client = self.app.test_client()

    def _index(self, **settings):
        # A private field of another length shows that the file has changed, however coarse the disk's clock.
        self.records[0][61] = "x" * next(self._edits)
        return opac.create_app(write_site(self.folder, self.records, **{"opac": "email = a@example.org", **settings}))

    def rebuild(self, **settings):
        self.now += DAY
        return self._index(**settings)

    def ask(self, verb, **arguments):
        return ask(self.client, "/oai", verb=verb, **{name.rstrip("_"): value for name, value in arguments.items()})

    def headers(self, **arguments):
        root, headers = self.ask("ListIdentifiers", metadataPrefix="oai_dc", **arguments), []
        while True:
            headers += root.findall(".//{*}header")
            if not any(texts(root, "resumptionToken")):
                return headers
            root = self.ask("ListIdentifiers", resumptionToken=texts(root, "resumptionToken")[0])

    def days(self, **arguments):
        """For each MFN, the day of its datestamp; negative if it is withdrawn."""
        return {
            int(header[0].text.rpartition("/")[2]): int(header[1].text[8:10]) * (-1 if header.get("status") else 1)
            for header in self.headers(**arguments)
        }


@pytest.fixture
def library(tmp_path, monkeypatch):
    return Library(tmp_path, monkeypatch)


def error(root):
    return root.find("{*}error").get("code")


@pytest.mark.parametrize(("prefix", "method"), [("oai_dc", "GET"), ("marcxml", "POST")])
def test_a_harvester_collects_every_record_once_then_only_the_changed_one(library, prefix, method):
    with served(library.app) as address:
        harvester = Sickle(f"{address}/oai", http_method=method, timeout=30)
        library.now += 60
        records = harvester.ListRecords(metadataPrefix=prefix)
        (last_visit,) = texts(records.oai_response.xml, "responseDate")
        records = list(records)
        assert [record.header.identifier for record in records] == [f"oai:127.0.0.1:main/{n}" for n in range(1, 6)]
        assert "Thé 5" in "".join(records[4].xml.itertext())
        assert not [record for record in records if "SECRET" in record.raw]

        library.records[2][10] = "Café"
        library.rebuild()
        (changed,) = harvester.ListRecords(metadataPrefix=prefix, **{"from": last_visit})
        assert changed.header.identifier == "oai:127.0.0.1:main/3"
        assert (
            harvester.GetRecord(metadataPrefix=prefix, identifier=changed.header.identifier).metadata
            == changed.metadata
        )


def test_identify_and_formats(library):
    library.records[0][10] = "Café"
    library.rebuild()
    response = library.client.get("/oai?verb=Identify", base_url="https://example.org/opac")
    assert {element.tag.partition("}")[2]: element.text for element in ElementTree.fromstring(response.data)[2]} == {
        "repositoryName": "Library catalogue",
        "baseURL": "https://example.org/opac/oai",
        "protocolVersion": "2.0",
        "adminEmail": "a@example.org",
        "earliestDatestamp": "2001-01-01T12:00:00Z",
        "deletedRecord": "transient",
        "granularity": "YYYY-MM-DDThh:mm:ssZ",
        "compression": "gzip",
    }
    formats = library.ask("ListMetadataFormats", identifier="oai:localhost:main/1")
    assert texts(formats, "metadataPrefix") == ["oai_dc", "marcxml"]


def test_a_bare_catalogue_has_no_sets_and_says_that_its_email_is_not_set(catalogue, caplog):
    client = catalogue([{10: "Titre"}], more="")
    assert texts(ask(client, "/oai", verb="Identify"), "adminEmail") == ["not-set@example.invalid"]
    assert "set 'email'" in caplog.text
    assert error(ask(client, "/oai", verb="ListSets")) == "noSetHierarchy"
    assert error(ask(client, "/oai", verb="ListRecords", metadataPrefix="oai_dc", set="a")) == "noSetHierarchy"


def test_sets_are_libraries_and_types(library):
    specs = ["library.centrale", "library.medicale", "type.LIVRE", "type.THESE"]
    assert texts(library.ask("ListSets"), "setSpec") == specs
    assert [list(library.days(set=spec)) for spec in specs] == [[1, 3, 5], [2, 4], [1, 2, 3], [4, 5]]
    assert texts(library.headers()[3], "setSpec") == ["library.medicale", "type.THESE"]


def test_names_with_blanks_and_accents_make_valid_sets_and_identifiers(tmp_path):
    path = write_site(tmp_path, [{10: "Titre"}], more="[library salle é]\nexpression = titre")
    path.write_text(path.read_text("utf-8").replace("[database main]", "[database fonds é]"), "utf-8")
    client = opac.create_app(path).test_client()
    listed = ask(client, "/oai", verb="ListIdentifiers", metadataPrefix="oai_dc", set="library.salle~20~C3~A9")
    (identifier,) = texts(listed, "identifier")
    assert identifier == "oai:localhost:fonds%20%C3%A9/1"
    assert texts(ask(client, "/oai", verb="GetRecord", metadataPrefix="oai_dc", identifier=identifier), "title")


def test_both_ends_of_a_period_are_included(library):
    library.records[1][10] = "Café"
    library.rebuild()
    assert library.days(from_="2001-01-02") == library.days(from_="2001-01-02T12:00:00Z") == {2: 2}
    assert list(library.days(until="2001-01-01")) == list(library.days(until="2001-01-01T12:00:00Z")) == [1, 3, 4, 5]
    assert library.days(from_="2001-01-02T12:00:01Z") == library.days(until="1900-01-01") == {}
    assert len(library.days(from_="0001-01-01", until="9999-12-31")) == 5


def test_a_token_can_be_used_again_by_another_process_and_after_a_rebuild(library):
    (token,) = texts(library.ask("ListRecords", metadataPrefix="oai_dc", set="library.centrale"), "resumptionToken")
    for app in (library.app, library.app, opac.create_app(library.folder), library.rebuild()):
        root = ask(app.test_client(), "/oai", verb="ListRecords", resumptionToken=token)
        last = root.find(".//{*}resumptionToken")
        assert texts(root, "header/identifier") == ["oai:localhost:main/5"]
        assert (last.attrib, last.text) == ({"completeListSize": "3", "cursor": "2"}, None)


@pytest.mark.parametrize("arguments", [{}, {"until": "2001-01-02"}, {"set": "type.LIVRE"}])
def test_a_harvest_loses_no_unchanged_record_while_every_page_sees_a_rebuild(library, arguments):
    """Records that were already sent change or go, and the database before theirs is renamed."""
    annex = "[database annexe é]\npath = annex.id\nprofile = unr\n"
    write_id(library.folder / "annex.id", library.records[:3])
    library.records += [{1: "LIVRE", 10: f"Café {number}"} for number in range(3)]
    library.rebuild(more=annex)
    unchanged = {header[0].text for header in library.headers(**arguments)} - {"oai:localhost:main/1"}
    root = library.ask("ListIdentifiers", metadataPrefix="oai_dc", **arguments)
    sent = texts(root, "identifier")
    while token := texts(root, "resumptionToken")[0]:
        library.records[0] |= {1: "THESE", 10: f"Edition {len(sent)}"}
        write_id(library.folder / "annex.id", library.records[1:4])
        library.rebuild(more=annex.replace("annexe é", "a") if len(sent) > 2 else annex)
        root = library.ask("ListIdentifiers", resumptionToken=token)
        sent += texts(root, "identifier")
    assert len(sent) == len(set(sent))
    assert {name for name in unchanged if "main" in name} <= set(sent)
    assert len(sent) > 4


def test_the_harvester_of_a_set_learns_that_its_last_record_went(library):
    del library.records[3:]
    library.rebuild()
    assert library.days(from_="2001-01-02", set="type.THESE") == {4: -2, 5: -2}
    assert "type.THESE" in texts(library.ask("ListSets"), "setSpec")


def test_a_withdrawn_record_is_reported_until_it_comes_back(library):
    withdrawn, identifier = library.records.pop(), "oai:localhost:main/5"
    library.rebuild()
    library.rebuild()
    assert library.days(from_="2001-01-02") == library.days(from_="2001-01-02", set="type.THESE") == {5: -2}
    record = library.ask("GetRecord", identifier=identifier, metadataPrefix="marcxml").find(".//{*}record")
    assert [element.get("status") for element in record] == ["deleted"]
    assert error(library.ask("ListMetadataFormats", identifier=identifier)) == "noMetadataFormats"
    library.records.append(withdrawn)
    library.rebuild()
    assert library.days() == {1: 1, 2: 1, 3: 1, 4: 1, 5: 4}


def test_the_records_of_a_removed_database_are_withdrawn(library):
    library.rebuild(more="[database annex]\npath = main.id\nprofile = unr")
    library.rebuild()
    withdrawn = [header[0].text for header in library.headers() if header.get("status")]
    assert withdrawn == [f"oai:localhost:annex/{mfn}" for mfn in range(1, 6)]


def test_a_change_to_a_private_field_moves_no_datestamp(library):
    library.records[1][60] = "DEARER"
    before = generations.complete_generations(library.folder / "index")
    library.rebuild()
    assert generations.complete_generations(library.folder / "index") != before
    assert set(library.days().values()) == {1}


@pytest.mark.parametrize(
    "damage",
    [
        None,
        lambda data: b"",
        lambda data: data[:-1],
        lambda data: data[:-1] + b"?",
        lambda data: data.replace(b"2", b"9", 1),
    ],
    ids=["lost", "empty", "cut", "altered", "another version"],
)
def test_without_a_sound_ledger_everything_is_dated_anew_once(library, damage):
    path = library.folder / "index" / "ledger"
    if damage:
        path.write_bytes(damage(path.read_bytes()))
    else:
        path.unlink()
    library.rebuild()
    library.rebuild()
    assert library.days() == dict.fromkeys(range(1, 6), 2)


@pytest.mark.parametrize("step", [(writer, "publish"), (change_log.ChangeLog, "confirm")], ids=["before", "after"])
@pytest.mark.parametrize("title", ["Café", "Thé 2"], ids=["edit kept", "edit undone"])
def test_a_build_killed_around_the_switch_hides_no_change(library, monkeypatch, step, title):
    def killed(*arguments):
        raise KeyboardInterrupt

    library.records[1][10] = "Café"
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(*step, killed)
        library.rebuild()
    library.records[1][10] = title
    library.rebuild()
    assert library.days() == {1: 1, 2: 3, 3: 1, 4: 1, 5: 1}


def test_a_harvest_during_a_slow_build_misses_nothing(library, monkeypatch):
    visits, checksum = [], generations._file_checksum

    def slow_checksum(path):
        library.now += 10
        visits.extend(texts(library.ask("Identify"), "responseDate"))
        return checksum(path)

    library.records[1][10] = "Café"
    monkeypatch.setattr(generations, "_file_checksum", slow_checksum)
    library.rebuild()
    assert library.days(from_=visits[-1]) == {2: 2}


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("", "badVerb"),
        ("verb=identify", "badVerb"),
        ("verb=Identify&verb=Identify", "badVerb"),
        ("verb=Identify&set=a", "badArgument"),
        ("verb=Identify&resumptionToken=a", "badArgument"),
        ("verb=ListRecords", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&metadataPrefix=oai_dc", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&resumptionToken=a", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&from=", "badArgument"),
        ("verb=ListRecords&metadataPrefix=mods&from=2001-02-30", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&from=2002-01-01&until=2001-01-01", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&from=2001-01-01&until=2099-01-01T00:00:00Z", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&set=a+b", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc", "badArgument"),
        ('verb=GetRecord&metadataPrefix=oai_dc&identifier=a"b', "badArgument"),
        ("verb=Identify&" + "a" * 17_000, "badArgument"),
        ("verb=ListRecords&resumptionToken=a", "badResumptionToken"),
        ("verb=ListRecords&resumptionToken=1/main/1/oai_dc//soon/", "badResumptionToken"),
        ("verb=ListSets&resumptionToken=a", "badResumptionToken"),
        ("verb=ListRecords&metadataPrefix=mods", "cannotDisseminateFormat"),
        ("verb=GetRecord&metadataPrefix=mods&identifier=oai:localhost:main/1", "cannotDisseminateFormat"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:localhost:main/999", "idDoesNotExist"),
        ("verb=ListMetadataFormats&identifier=oai:elsewhere:main/1", "idDoesNotExist"),
        ("verb=ListIdentifiers&metadataPrefix=oai_dc&set=nothing", "noRecordsMatch"),
        ("verb=ListIdentifiers&metadataPrefix=oai_dc&until=1990-01-01", "noRecordsMatch"),
    ],
    ids=lambda value: value[:80],
)
def test_each_mistake_has_its_code(demo, query, code):
    root = ElementTree.fromstring(demo.get(f"/oai?{query}").data)
    assert error(root) == code
    assert bool(root.find("{*}request").attrib) == (code not in ("badVerb", "badArgument"))


def test_without_an_index_a_harvester_is_told_to_come_back(tmp_path):
    response = assemble(load_settings(write_site(tmp_path, []))).test_client().get("/oai?verb=Identify")
    assert (response.status_code, response.mimetype, response.headers["Retry-After"]) == (503, "text/plain", "120")


VALUES = st.text(max_size=5) | st.sampled_from(
    ["oai_dc", "marcxml", "type.LIVRE", "oai:localhost:main/1", "oai:localhost:%FF/1", "0000-00-00", "2001-01-01", "<&"]
)


@settings(derandomize=True, max_examples=80, deadline=None)
@given(
    st.sampled_from(["Identify", "ListSets", "ListMetadataFormats", "GetRecord", "ListIdentifiers"]),
    st.dictionaries(st.sampled_from(["metadataPrefix", "identifier", "set", "from", "until", '"']), VALUES, max_size=3),
    st.lists(VALUES | st.sampled_from(["", "80", "0", "9" * 10]), min_size=7, max_size=7),
)
def test_no_request_gives_a_fault_or_ill_formed_xml(demo_app, verb, arguments, forged):
    token = "/".join(forged)
    for query in (arguments, {"resumptionToken": token}):
        root = ask(demo_app.test_client(), "/oai", verb=verb, **query)
        assert root[2].tag.partition("}")[2] in (verb, "error")


def test_a_catalogue_with_no_records_is_still_a_repository(tmp_path):
    path = tmp_path / "empty.xml"
    path.write_text('<collection xmlns="http://www.loc.gov/MARC21/slim"/>')
    client = opac.create_app(path).test_client()
    assert texts(ask(client, "/oai", verb="Identify"), "earliestDatestamp")
    assert error(ask(client, "/oai", verb="ListRecords", metadataPrefix="oai_dc")) == "noRecordsMatch"
    assert error(ask(client, "/oai", verb="ListMetadataFormats", identifier="oai:localhost:main/1")) == "idDoesNotExist"
