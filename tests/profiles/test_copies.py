"""Copies, from each library system's fields: what a reader sees of them, and what nobody does."""

import pytest

import opac
from opac.profiles.copies import status_of
from opac.records.description import Item
from tests.index.marc_files import book, publish, titles
from tests.profiles.samples import CEPAL, MARC21, UNIMARC, UNR, describe, fields, profile
from tests.profiles.test_privacy import SECRET, assert_hidden
from tests.support import Page, mfns, write_site


def items(name, copies):
    """The copies of a record, from a list of (tag, subfields)."""
    record = fields(MARC21 if name == "marc21" else UNIMARC) + [(tag, f"  {text}") for tag, text in copies]
    return list(profile(name).describe(profile(name).public(opac.Record(1, record))).items)


@pytest.mark.parametrize(
    ("name", "tag", "flags", "status"),
    [
        ("marc21", 952, "", "available"),
        ("marc21", 952, "^00^10^40^70", "available"),
        ("marc21", 952, "^14", "lost"),
        ("marc21", 952, "^12^q2020-01-01", "lost"),
        ("marc21", 952, "^q2031-05-01", "on loan"),
        ("marc21", 952, "^q0000-00-00", "available"),
        ("marc21", 952, "^710", "not for loan"),
        ("marc21", 952, "^51", "not for loan"),
        ("marc21", 952, "^7-1", "on order"),
        ("marc21", 952, "^41", "damaged"),
        ("unimarc", 995, "^00^20^o0", "available"),
        ("unimarc", 995, "^21", "lost"),
        ("unimarc", 995, "^n2031-05-01", "on loan"),
        ("unimarc", 995, "^o1", "not for loan"),
        ("unimarc", 995, "^oc", "not for loan"),
        ("unimarc", 995, "^op", "available"),
        ("unimarc", 995, "^oL4", ""),
        ("marc21", 999, "^i1^lSTACKS", ""),
        ("marc21", 999, "^i1^lSTACKS^kCHECKEDOUT", "on loan"),
        ("marc21", 949, "^i1^lLOST-CLAIM", "lost"),
        ("marc21", 876, "^jMissing", "lost"),
        ("marc21", 876, "^hLibrary use only", "not for loan"),
        ("marc21", 876, "^jAt the bindery", "At the bindery"),
    ],
)
def test_a_copys_status(name, tag, flags, status):
    assert [item.status for item in items(name, [(tag, f"^bMAIN^fB1^pB1{flags}")])] == [status]


@pytest.mark.parametrize(
    ("name", "copies", "expected"),
    [
        (
            "marc21",
            [(952, "^aMAIN^bNORTH^cGEN^oA 1^pB1^hv. 2^zWith a map^q2031-05-01")],
            [Item("NORTH", "GEN", "A 1", "B1", "on loan", "2031-05-01", "v. 2. With a map")],
        ),
        ("marc21", [(999, "^aA 1^iB1^lSTACKS^mMAIN"), (949, "^aA 1^iB1")], [Item("MAIN", "STACKS", "A 1", "B1")]),
        ("marc21", [(852, "^bMAIN^cSTACKS"), (999, "^aA 1^iB1^mMAIN")], [Item("MAIN", "", "A 1", "B1")]),
        (
            "marc21",
            [(852, "^bMain^hA^i1"), (876, "^pB1"), (876, "^pB2^lAnnex"), (852, "^bNorth^hC"), (866, "^av. 1-9")],
            [Item("Main", "", "A 1", "B1"), Item("Main", "Annex", "A 1", "B2"), Item("North", "", "C", note="v. 1-9")],
        ),
        (
            "marc21",
            [(852, "^81^bMain"), (852, "^82^bNorth"), (876, "^81.1^pB1"), (876, "^82.1^pB2")],
            [Item("Main", barcode="B1"), Item("North", barcode="B2")],
        ),
        ("marc21", [(82, "^a633"), (949, "^a5668^nN")], [Item(shelfmark="633", barcode="5668")]),
        ("marc21", [(82, "^a633")], []),
        ("unimarc", [(995, "^bMAIN^eSalle^kA 1^fB1")], [Item("MAIN", "Salle", "A 1", "B1", "available")]),
        ("unimarc", [(966, "^a7^lESCOLA^s821 CON^p9,50")], [Item("ESCOLA", "", "821 CON", "7")]),
        ("unimarc", [(955, "^b(1990) -^cParis^dMagasin^eP 8")], [Item("Paris", "Magasin", "P 8", note="(1990) -")]),
        ("unimarc", [(930, "^b751^aP 8"), (955, "^5751:1^rvol. 1-")], [Item("751", "", "P 8"), Item(note="vol. 1-")]),
    ],
)
def test_each_systems_fields_give_the_same_items(name, copies, expected):
    assert items(name, copies) == expected


@pytest.mark.parametrize(
    ("name", "hidden"),
    [
        ("marc21", {952: [f"  ^01^bMAIN^o{SECRET}^p{SECRET}", f"  ^bMAIN^pB2^g{SECRET}^x{SECRET}^e{SECRET}"]}),
        ("marc21", {952: f"  ^aNote by {SECRET}", 949: f"  ^a{SECRET}", 866: f"  ^av. 1^x{SECRET}"}),
        ("marc21", {999: f"  ^a{SECRET}^i{SECRET}^lWITHDRAWN", 949: f"  ^a{SECRET}^i{SECRET}"}),
        ("marc21", {852: f"  ^bMain^h{SECRET}", 876: f"  ^p{SECRET}^jWithdrawn"}),
        ("marc21", {852: "  ^bMain", 876: f"  ^pB1^c{SECRET}^e{SECRET}^x{SECRET}"}),
        ("unimarc", {995: [f"  ^01^k{SECRET}^f{SECRET}", f"  ^fB2^p{SECRET}^u{SECRET}"]}),
        ("unimarc", {955: [f"^n7^b{SECRET}^d{SECRET}^c20180608", f"^b{SECRET}", f"^d{SECRET}^e1^c2018-06-08"]}),
        ("unimarc", {966: f"  ^a1^lESCOLA^p{SECRET}^n{SECRET}"}),
        ("unr", {2: SECRET, 54: SECRET, 57: "Pilonné"}),
        ("unr", {2: ["B1", SECRET], 57: ["Empruntable", "Retiré"]}),
    ],
)
def test_withdrawn_copies_prices_and_staff_notes_reach_no_url(catalogue, name, hidden):
    record = {"marc21": MARC21, "unimarc": UNIMARC, "unr": UNR}[name] | hidden
    client = catalogue([record], database=f"profile = {name}", opac="email = a@b.example")
    assert_hidden(client)
    assert mfns(client, q1=SECRET, f1="shelfmark") == mfns(client, expr=f"{SECRET}/(2)") == []


def test_a_copy_is_withdrawn_though_the_subfield_that_says_so_is_private(tmp_path):
    client = publish(tmp_path, [book("Soil maps", f"952   $01$bMAIN$p{SECRET}")], "private = 952^0")
    assert_hidden(client)


def test_no_copy_is_called_available_if_due_dates_are_private(tmp_path):
    client = publish(tmp_path, [book("Soil maps", "952   $bMAIN$pB1$q2031-05-01")], "private = 952^q")
    assert Page(client.get("/record/main/1")).texts("td") == ["MAIN", "B1"]


def test_a_local_field_that_the_library_names_is_not_dropped(catalogue):
    client = catalogue([MARC21 | {949: "  ^aAGR 7"}], database="shelfmarks = v949^a")
    assert mfns(client, q1="AGR 7", f1="shelfmark") == [1]


def test_the_record_page_begins_with_the_copies_and_ends_with_the_cataloguing_data(tmp_path):
    copies = ["952   $11$bMAIN$o631 SOI$pB1", "952   $bMAIN$o631 SOI$pB2", "952   $bNORTH$o631$pB3$q2031-05-01"]
    page = Page(publish(tmp_path, [book("Soil maps", "100 1 $aOkoro, Ben", *copies)]).get("/record/main/1"))
    assert page.texts("th") == ["Library", "Shelf mark", "Barcode", "Status"]
    assert page.texts("td")[2::4] == ["B2", "B3", "B1"]
    assert page.texts("td")[3::4] == ["Available", "On loan until 2031-05-01", "Lost"]
    order = [page.text.index(text) for text in ("As of 20", "B2", "Okoro", "BibTeX", "Cataloguing data")]
    assert order == sorted(order)
    assert "open" not in page.all("details")[0]
    assert "3 copies" not in page.text


def test_the_record_page_links_to_its_neighbours_on_the_shelf(tmp_path):
    client = publish(tmp_path, [book("Rivers", "952   $o551.48"), book("Soil maps", "952   $o631.4")])
    assert "Rivers" in Page(client.get(Page(client.get("/record/main/2")).link("Nearby on the shelf"))).text


def test_a_hit_with_no_copy_on_the_shelf_says_so(tmp_path):
    lost, here = "952   $11$bMAIN$oA$pB1", "952   $bMAIN$oA$pB2"
    client = publish(tmp_path, [book("Gone", lost), book("Here", lost, here)])
    gone, present = (Page(client.get(f"/search?q1={word}")).text for word in ("gone", "here"))
    assert ("MAIN · Lost" in gone, "copy" in gone, "Lost" in present) == (True, False, False)


def test_a_record_whose_copies_are_all_withdrawn_has_no_shelf_mark(tmp_path):
    client = publish(tmp_path, [book("Soil maps", "082 04$a631.4", "952   $01$bMAIN$o631.4$pB1")])
    assert (titles(client), titles(client, "631.4", f1="shelfmark")) == ({1: "Soil maps"}, {})
    assert_hidden(client)


def test_isis_copies_come_from_the_barcodes_or_inventory_numbers():
    about = describe("unr", UNR | {2: ["B1", "B2"], 53: "Centrale", 54: "633", 57: "Consultable"})
    assert about.items == tuple(Item("Centrale", "", "633", code, "not for loan") for code in ("B1", "B2"))
    assert [item.barcode for item in describe("cepal", CEPAL).items] == ["0201", "0202"]


def test_a_librarys_own_profile_gives_items(tmp_path):
    roles = "title = v1\nitems = (|^l|v30^a,|^s|v30^c,|^b|v30^n,|^t|v30^e/)"
    (tmp_path / "own.ini").write_text(f"[roles]\n{roles}\n", "utf-8")
    record = {1: "Le mil", 30: ["^aThiès^cA 1^n7^ePrêté", f"^c{SECRET}^n8^eDésherbé", "^aDakar^cA 2^n9"]}
    site = write_site(tmp_path, [record], database="profile = own.ini", opac="email = a@b.example", more="")
    client = opac.create_app(site).test_client()
    assert client.get("/search.json?q1=A+2&f1=shelfmark").json["records"][0]["items"] == [
        {"library": "Thiès", "shelfmark": "A 1", "barcode": "7", "status": "on loan"},
        {"library": "Dakar", "shelfmark": "A 2", "barcode": "9"},
    ]
    assert_hidden(client)


@pytest.mark.parametrize(
    ("status", "words"),
    [
        ("withdrawn", "Withdrawn|DISCARD|Pilonné|Mis au pilon|Dado de baja|Baixa|Descartado|Abatido"),
        ("lost", "Lost|Long overdue (lost)|Égaré|Perdido|Extraviado"),
        ("on loan", "Checked out|Prêté|Prestado a Juan|Emprestado"),
        ("not for loan", "Not for loan|Reference only|Exclu du prêt|Solo consulta|Não circula"),
        ("available", "Available|Disponible|Disponível"),
        ("", "Not available|Non disponible|Planta baja|Not withdrawn|Bon état"),
    ],
)
def test_a_status_is_recognised_in_four_languages(status, words):
    assert [status_of(word) for word in words.split("|")] == [status or word for word in words.split("|")]
