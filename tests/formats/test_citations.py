"""Names, roles and kinds of thesis, as reference managers get them."""

from urllib.parse import parse_qs

import pytest

from opac.formats.bibtex import bibtex
from opac.formats.citation import coins, meta_tags
from opac.formats.credits import credits_of, texts
from opac.formats.dublin_core import dublin_core
from opac.formats.ris import ris
from opac.records.description import Description
from tests.profiles.samples import BABINAT, MARC21, UNIMARC, describe

NAMES = MARC21 | {
    100: "1 ^aOkoro, Ben,^d1931-2004,^eauthor.",
    700: [
        "1 ^aLund, Eva,^etranslator.",
        "1 ^aHale, Tom,^eformer owner.",
        "1 ^aSato, Ken,^4edt",
        "1 ^aSow, A. B.^4http://id.loc.gov/vocabulary/relators/ill",
        "1 ^aOkoro, Ben,^d1931-2004,^etranslator.",
        "1 ^aRoy, Ana,^ejoint author.",
        "1 ^aMorel, Paul^5DLC",
        "12^aKeza, Anne.^tPoems.",
    ],
    710: "2 ^aHill Press,^eeditor, translator.",
}


def by_role(about):
    return [texts(names) for names in credits_of(about)]


def test_marc21_names_have_their_roles():
    assert by_role(describe("marc21", NAMES)) == [
        ["Okoro, Ben", "Roy, Ana"],
        ["Sato, Ken", "Hill Press"],
        ["Lund, Eva", "Hill Press"],
        ["Sow, A. B.", "Keza, Anne"],
    ]


def test_unimarc_and_babinat_names_have_their_roles():
    others = [" 1^aLund^bEva^4730", " 1^aHale^bTom^4390", " 1^aSato^bKen^4651", " 1^aSow^bAli"]
    assert by_role(describe("unimarc", UNIMARC | {702: others})) == [
        ["Sarr, Awa"],
        ["Sato, Ken"],
        ["Lund, Eva"],
        ["Sow, Ali"],
    ]
    assert by_role(describe("babinat", BABINAT))[1] == ["Kane, O."]


def test_an_artist_who_is_the_main_entry_is_the_author():
    assert by_role(describe("marc21", MARC21 | {100: "1 ^aBa, Awa,^ephotographer."}))[0] == ["Ba, Awa"]


@pytest.mark.parametrize(
    ("heading", "name", "role"),
    [
        ("Sow, A. B., 1950-", "Sow, A. B.", 0),
        ("Hugo, Victor (1802-1885 ; écrivain)", "Hugo, Victor", 0),
        ("Ba, Awa (19..-....)", "Ba, Awa", 0),
        ("Rojas, Inés 1950-2001", "Rojas, Inés", 0),
        ("Lee, Ann, b. 1931", "Lee, Ann", 0),
        ("Lee, Ann, -1999", "Lee, Ann", 0),
        ("Plato, approximately 428 B.C.-348 B.C.", "Plato", 0),
        ("Marie, de France, active 12th century", "Marie, de France", 0),
        ("Lund, E. R. (Eva Rut), 1892-1973", "Lund, E. R.", 0),
        ("King, Martin, Jr., 1929-1968", "King, Martin, Jr.", 0),
        ("Smith, Ed", "Smith, Ed", 0),
        ("Silva, Ana da", "Silva, Ana da", 0),
        ("Grupo 2000", "Grupo 2000", 0),
        ("Kane, O. (ed.)", "Kane, O.", 1),
        ("Kane, O., Editor", "Kane, O.", 1),
        ("Lima, Rui, 1950-, org.", "Lima, Rui", 1),
        ("Lund, Eva [trad.]", "Lund, Eva", 2),
        ("Lund, Eva, tr.", "Lund, Eva", 2),
    ],
)
def test_a_heading_is_cited_without_its_dates_and_role(heading, name, role):
    assert by_role(Description(authors=(heading,)))[role] == [name]


def test_every_export_gives_each_name_in_its_role():
    about = describe("marc21", NAMES)
    assert "AU  - Okoro, Ben\r\nAU  - Roy, Ana\r\nED  - Sato, Ken\r\nED  - Hill Press,\r\nA4  - Lund" in ris(about, "")
    assert "author = {Okoro, Ben and Roy, Ana},\n  editor = {Sato, Ken and {Hill Press}}" in bibtex(about, "")
    assert parse_qs(coins(about))["rft.au"] == ["Okoro, Ben", "Roy, Ana"]
    assert {("citation_author", "Okoro, Ben"), ("citation_editor", "Sato, Ken")} <= set(meta_tags(about))
    assert {("creator", "Okoro, Ben"), ("contributor", "Lund, Eva")} <= set(dublin_core(about, ""))
    everything = str([ris(about, ""), bibtex(about, ""), coins(about), meta_tags(about), dublin_core(about, "")])
    assert not any(word in everything for word in ("Hale", "Morel", "1931"))


@pytest.mark.parametrize(
    ("note", "entry", "kind"),
    [
        ("^bM.Sc.^cHill University^d1998", "mastersthesis", "Master's thesis"),
        ("^aThesis (M.A.)--Hill University, 1998.", "mastersthesis", "Master's thesis"),
        ("^aDissertação (mestrado) - Hill University", "mastersthesis", "Master's thesis"),
        ("^aTesis (Maestría)--Hill University", "mastersthesis", "Master's thesis"),
        ("^aThesis (Ph. D.)--Hill University, 1998.", "phdthesis", "Doctoral thesis"),
        ("^aTese (doutorado) - Hill University", "phdthesis", "Doctoral thesis"),
        ("^aTesis (Licenciatura)--Hill University", "mastersthesis", "Bachelor's thesis"),
        ("^aThesis--Hill University, 1998.", "phdthesis", "Thesis"),
    ],
)
def test_a_thesis_is_cited_by_its_degree(note, entry, kind):
    text = bibtex(describe("marc21", MARC21 | {502: f"  {note}"}), "")
    assert text.startswith(f"@{entry}{{")
    assert f"school = {{Hill University}},\n  type = {{{kind}}}" in text


def test_a_chapter_is_not_called_a_journal_article():
    chapter = Description(type="ARTIC", title="Le mil", host="Céréales", isbn=("2950123414",))
    assert parse_qs(coins(chapter))["rft.genre"] == ["bookitem"]
    assert ("citation_inbook_title", "Céréales") in meta_tags(chapter)
