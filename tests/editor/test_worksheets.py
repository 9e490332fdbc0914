"""A cataloguer fills in worksheets, and the checks help."""

import os
from datetime import date

import pytest

import opac
from opac.editor.layout import WORKSHEETS
from opac.ini import read_ini
from opac.records.description import TYPES
from tests.editor.cataloguer import book, isis, iso, retitled, stored, visit

TODAY = date.today().strftime("%Y%m%d").encode()
KINDS = [
    (table.stem, section.name)
    for table in sorted(WORKSHEETS.glob("*.ini"))
    for section in read_ini(table)
    if section.kind == "kind"
]


def test_a_unimarc_book_is_made_from_labelled_boxes_and_pick_lists(start, path):
    sheet = start(profile="unimarc").follow("Book")
    sheet["200", "Title"], sheet["210", "Date"] = " Les sols salés ", "1989"
    sheet["101", "Language"], sheet["102", "Country"] = "Wolof", "Senegal"
    sheet["700", "Surname"], sheet["700", "Role"] = "Sarr", "translator"
    sheet["105", "Illustrations"], sheet["105", "Illustrations (2)"], sheet["105", "Index"] = "maps", "plans", "yes"
    sheet["LDR", "Cataloguing level"] = "incomplete"
    saved = sheet.press("Save")
    assert "As readers will see it Sarr Les sols salés" in saved.text
    assert "200 1#$aLes sols salés" in saved.text
    assert stored(path) == [
        [
            b"001 1",
            b"100   $a" + TODAY + b"d1989    u  y0engy50      ba",
            b"101 0 $awol",
            b"102   $aSN",
            b"105   $abe      001yy",
            b"106   $ar",
            "200 1 $aLes sols salés".encode(),
            b"210   $d1989",
            b"700  1$aSarr$4730",
        ]
    ]
    assert (path.read_bytes()[5:12], path.read_bytes()[17:24]) == (b"nam0 22", b"3  450 ")


def test_a_marc21_book_gets_its_008(start, path):
    sheet = start(profile="marc21").follow("Book")
    sheet["264", "Date"], sheet["008", "Country"], sheet["008", "Language"] = "c2001", "Senegal", "French"
    sheet["245", "Characters to skip in sorting"] = "none"
    retitled(sheet, "Niébé", "245")
    assert stored(path)[0][1] == b"008 " + TODAY[2:] + b"s2001    sg            000 0 fre d"
    assert path.read_bytes()[5:10] == b"nam a"


@pytest.mark.parametrize(("profile", "kind"), KINDS)
def test_a_new_record_is_of_the_kind_that_was_asked_for(start, profile, kind):
    sheet = start(profile=profile).follow(TYPES[kind])
    assert sheet.press("Save").status == 422
    sheet = sheet.press("Save")
    (title,) = (control for control in sheet.controls if "aria-invalid" in control)
    title["value"] = "Le thé"
    if profile == "cds" and kind != "LIVRE":  # CDS has no code for the kind
        sheet[("30", "Extent") if kind == "ARTIC" else ("12", "Name")] = "p. 4"
    sheet.press("Save")
    editor = sheet.client.application.extensions["editor"]
    (about,) = map(editor.describe, editor.file.entries.values())
    assert (about.title, about.type) == ("Le thé", kind)
    assert about.entered == ("" if profile in ("cds", "cepal") else date.today().isoformat())  # private in CEPAL


def test_fields_and_subfields_are_added_and_removed_without_losing_what_was_typed(start, path):
    sheet = start(book(1, "Riz", b"210   $aDakar$d1999", b"300   $aNote", b"606   $aRiz")).follow("Edit")
    sheet["200", "Subtitle"] = "guide"
    sheet = sheet.press("One more", "606")
    assert "autofocus" in sheet.control("606", "Topic", 1)
    sheet["606", "Topic", 1] = "Mil"
    next(each for each in sheet.controls if each["options"].get("g", {}).get("label") == "Printer (g)")["value"] = "a"
    sheet = sheet.press("Add the subfield", "210")
    sheet["210", "Place", 1] = "Paris"
    sheet["", "Or any tag"] = "950"
    sheet = sheet.press("Add the field").press("Remove the field", "300")
    sheet["950", "Subfield"], sheet["950", "Second indicator"] = "local", "7"
    sheet.press("Save")
    assert stored(path)[0][2:] == [
        b"200 1 $aRiz$eguide",
        b"210   $aDakar$aParis$d1999",
        b"606   $aRiz",
        b"606   $aMil",
        b"950  7$alocal",
    ]


def test_a_special_coded_field_has_pick_lists_too(start, path):
    sheet = start(book(1, "Carte", b"115   $ac040b")).follow("Edit")
    assert (sheet["115", "Medium"], sheet["115", "Minutes"]) == ("c", "040")
    sheet["115", "Minutes"], sheet["", "Or any tag"] = "052", "131"
    sheet = sheet.press("Add the field")
    sheet["131", "Spheroid"] = "Clarke 1880"
    sheet.press("Save")
    assert {b"115   $ac052b" + b" " * 15, b"131   $aaf"} <= set(stored(path)[0])


def test_the_fdt_makes_the_worksheet_of_any_database(start, path):
    lines = [f"{'Titre':50}7 100 0 0", f"{'Auteur':50}8 100 0 1", f"{'Adresse bibliographique':30}{'ab':20}9 100 0 0"]
    path.with_suffix(".fdt").write_text("***\n" + "\n".join(lines), "utf-8")
    sheet = start().follow("New record")
    sheet["7", "Titre"], sheet["8", "Auteur"], sheet["9", "Subfield", 1] = "Mil", "Ba, A.", "Baobab"
    assert [button["field"]["label"] for button in sheet.buttons if "One more" in button["label"]] == ["Auteur 8"]
    sheet.press("Save")
    assert path.read_bytes() == isis([b"007 Mil", b"008 Ba, A.", b"009 ^bBaobab"], os.linesep.encode())


def test_the_worksheet_is_in_the_librarians_language(start):
    sheet = visit(start(profile="unimarc").client, "/new?lang=fr")
    assert sheet["101", "Langue"] == "fre"
    assert sheet.press("Enregistrer").problem("200", "Titre") == "La notice n’a pas de titre."


@pytest.mark.parametrize(
    ("place", "typed", "message", "can_be_saved"),
    [
        (("200", "Title"), "", "no title", True),
        (("010", "ISBN"), "2-07-036822-9", "wrong check digit", True),
        (("330", "Text"), "x" * 10_000, "Shorten it by 6 characters", False),
        (("200", "Subtitle"), "Мир €", "cp1252, has no М и р.", False),
    ],
    ids=["title", "ISBN", "length", "letter"],
)
def test_a_problem_is_named_beside_its_box_and_all_that_was_typed_stays(
    start, path, place, typed, message, can_be_saved
):
    sheet = start(book(1, "Riz"), encoding="cp1252").follow("Edit")
    sheet[place], sheet["210", "Place"], sheet["100", "Audience"] = typed, 'Dakar <&">', "specialists"
    refused = sheet.press("Save")
    assert message in refused.problem(*place)
    assert (refused[place], refused["210", "Place"], refused["100", "Audience"]) == (typed, 'Dakar <&">', "k")
    assert path.read_bytes() == book(1, "Riz")
    assert ("Save anyway" in refused.text) == can_be_saved
    if can_be_saved:
        assert "Corrected" in refused.press("Save anyway").text


@pytest.mark.parametrize("number", ["2-07-036822-X", "978 2 07 036822 8", "207036822X (br.) 2 vol."])
def test_a_good_isbn_passes_however_it_is_written(start, number):
    sheet = start(book(1, "Riz")).follow("Edit")
    sheet["010", "ISBN"] = number
    assert "Corrected" in sheet.press("Save").text


def test_an_isbn_that_was_already_wrong_does_not_hold_up_a_correction(start):
    assert "Corrected" in retitled(start(book(1, "Riz", b"010   $a123")).follow("Edit"), "Mil").text


def test_a_record_that_is_too_long_is_refused(start):
    sheet = start(book(1, "Riz", *[b"300   $a" + b"x" * 9900] * 10)).follow("Edit")
    sheet["330", "Text"] = "y" * 9950
    assert "The record is too long" in sheet.press("Save").problem("330", "Text")


def test_a_copy_has_its_own_number_and_date_and_no_barcode(start, path):
    model = book(7, "Riz", b"210   $d1999", b"995   $f0001")
    sheet = start(model).follow("Make a copy")
    sheet["210", "Date"] = "2024"
    sheet.press("Save")
    assert path.read_bytes().startswith(model)
    general = b"100   $a" + TODAY + b"d2024    u  y0frey50      ba"
    assert stored(path)[1] == [b"001 8", general, b"200 1 $aRiz", b"210   $d2024"]


def test_headings_come_from_the_file_and_from_the_authority_file(start, path, tmp_path):
    heading = [b"001 A1", b"200  1$aSenghor$bLeopold$f1906-2001", b"400  1$aSedar$bL."]
    (tmp_path / "names.mrc").write_bytes(iso(heading, b"00000nx   2200000   450 "))
    known = book(1, "Riz", "702  1$aSène$bAwa$4730".encode(), b"600  1$aSy$xBiographie")
    sheet = start(known, authorities=tmp_path / "names.mrc").follow("Book")
    assert {"Sène", "Sy"} <= {option.get("value") for option in sheet.page.all("option")}
    sheet["700", "Surname"], sheet["701", "Surname"] = "sen", "sedar"
    sheet = sheet.press("Find the heading", "700")
    offered = [" ".join(button["label"].split()) for button in sheet.buttons if button["value"].startswith("use")]
    assert offered == ["Senghor, Leopold, 1906-2001 (authority)", "Sène, Awa (1)"]
    retitled(sheet.press("Sène").press("Find the heading", "701").press("Senghor"), "Mil")
    assert stored(path)[1][-2:] == ["700  1$aSène$bAwa$4070".encode(), b"701  1$3A1$aSenghor$bLeopold$f1906-2001$4070"]


def test_a_keyword_joins_a_list_of_keywords(start, path):
    sheet = start(isis([b"024 Deltas", b"069 Paper on: <floods><rain>"]), profile="cds").follow("Book")
    sheet["69", "Subject"] = "<soil>flo"
    retitled(sheet.press("Find the heading", "69").press("floods"), "Rivers", "24")
    assert list(opac.read_records(path))[1].by_tag[69] == ["<soil><floods>"]


def test_the_list_is_searched_and_paged_newest_first(start):
    first = start(*(book(number, f"Thé {number}" if number % 2 else "Café") for number in range(1, 46)))
    found = visit(first.client, "/?q=THE")
    assert "23 records" in found.text
    assert found.page.texts("a", **{"class": "t"})[:2] == ["Thé 45", "Thé 43"]
    assert found.follow("Next").page.texts("a", **{"class": "t"}) == ["Thé 5", "Thé 3", "Thé 1"]


def test_a_picked_heading_keeps_the_marks_round_its_article(start, path):
    heading = "700  1$a\x98La \x9cFontaine$4070".encode()
    sheet = start(book(1, "Fables", heading)).follow("Book")
    retitled(sheet.press("Find the heading", "700").press("Fontaine"), "Contes")
    assert stored(path)[1][-1] == heading
