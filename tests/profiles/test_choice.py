"""Detection, the generic profile, the library's corrections, and several databases in one catalogue."""

import re
from pathlib import Path

import pytest

import opac
from opac.bundle import BUNDLE
from opac.index.sources import open_with_profile
from opac.profiles.generic import guess_roles
from opac.profiles.profile import BUILT_IN, SETTINGS
from opac.records.description import ROLES
from opac.records.fdt import FieldDefinition
from opac.records.marc import to_iso2709
from opac.settings import load_settings
from tests.profiles.samples import CDS, CEPAL, KINDS, MARC21, UNIMARC, UNR, fields
from tests.support import Page, mfns, write_id, write_site


def chosen(folder, records, labels=None, database=""):
    """The profile, and what the librarian is told."""
    if labels:
        (folder / "main.fdt").write_text("".join(f"F|{tag}|{label}|0|1||\n" for tag, label in labels.items()), "utf-8")
    settings = load_settings(write_site(folder, records, database=database, more=""))
    _, profile, notes = open_with_profile(settings.databases[0])
    return profile, "\n".join(notes)


def text_of(client, path="/record/main/1"):
    return Page(client.get(path)).text


@pytest.mark.parametrize("name", KINDS)
def test_each_kind_is_detected(tmp_path, name):
    assert chosen(tmp_path, [KINDS[name]] * 2)[0].name == name


def test_a_cepal_collection_is_not_taken_for_cds(tmp_path):
    assert chosen(tmp_path, [{4: "C", 6: "c", 24: "Banco del Sur", 25: "Anuario", 70: "Sala"}])[0].name == "cepal"


def test_a_title_in_200_is_not_enough_for_unimarc(tmp_path):
    assert chosen(tmp_path, [{200: "^aLe mil au Niger", 300: "^aBa^bAwa", 400: "^aNiamey"}])[0].name == "generic"


def test_the_fdt_overrules_a_likeness_to_cds_but_not_marc(tmp_path):
    assert chosen(tmp_path, [CDS | {5: "Un titre"}], {5: "Titre", 24: "Remarque"})[0].name == "generic"
    assert chosen(tmp_path, [MARC21], {245: "Mention", 246: "Titre"})[0].name == "marc21"


@pytest.mark.parametrize(
    ("role", "labels"),
    [
        ("title", "Titre|TITLE|Título propio"),
        ("authors", "Auteur(s)|Creator|Autor personal|Nombre del Productor|Contributors"),
        ("bodies", "Auteur collectivité|Corporate author|Autor institucional"),
        ("subjects", "Mots-clés|Keywords|Materias|Assunto"),
        ("date", "Année|Date of publication|Año|Data"),
        ("entered", "Date de saisie|Date added|Fecha de ingreso|Data de cadastro"),
        ("shelfmarks", "Cote|Call number|Signatura|Número de chamada|Código(s) de Referencia"),
        ("host", "Titre de la revue|Journal title"),
        ("private", "Prix|Operator|Precio|Fornecedor|Saisi par|Vendor|Digitador|Nota fiscal"),
        ("private", "Nom de l'emprunteur|Borrower|Note interne|Staff notes|Notas internas|Observações internas"),
        ("subtitle", "Sous-titre|Complément du titre|Subtítulo"),
        ("notes", "Local notes|Observaciones|Observações"),
    ],
)
def test_roles_are_guessed_from_labels_in_four_languages(role, labels):
    definitions = [FieldDefinition(tag, label) for tag, label in enumerate(labels.split("|"))]
    assert guess_roles(definitions) == {role: list(range(len(definitions)))}


def test_the_generic_profile_labels_and_searches_every_field_and_says_what_it_guessed(tmp_path):
    record = {1: "Le mil", 2: "Ba, Awa", 3: "Jaune paille", 4: "2500", 7: "2021-10-06T14:38:00Z"}
    record |= {9: "^d20120611 07:04:58^omariam"}
    _, notes = chosen(tmp_path, [record], {1: "Titre", 2: "Auteur", 3: "3 Couleur", 4: "Prix", 7: "Date"})
    assert all(line in notes for line in ("title = v1[1]", "authors = (v2/)", "private = 4, 9", "[database main]"))
    client = opac.create_app(tmp_path / "param.ini").test_client()
    assert [mfns(client, q1=word) for word in ("paille", "2500", "mariam")] == [[1], [], []]
    assert "Ba, Awa Couleur Jaune paille" in text_of(client)
    assert "Le mil. — 2021-10-06." in text_of(client, "/search?q1=mil")


def test_what_a_role_leaves_of_a_field_is_still_found(catalogue):
    client = catalogue([{1: ["Le mil^bsahélien", "Millet"]}], database="profile = generic\ntitle = v1[1]^*")
    assert [mfns(client, q1=word) for word in ("sahelien", "millet")] == [[1], [1]]


def test_with_no_fdt_roles_are_guessed_from_what_the_fields_hold(tmp_path):
    records = [{5: f"Le mil, livre {n}", 6: "Ba, Awa", 8: f"199{n}"} for n in range(3)]
    roles = chosen(tmp_path, records)[0].roles
    assert {role: value.text for role, value in roles.items()} == {
        "title": "v5[1]",
        "authors": "(v6/)",
        "date": "v8[1]",
    }


def test_a_role_and_a_label_can_be_corrected(catalogue):
    client = catalogue(
        [MARC21 | {84: "  ^aAGR 7"}],
        database="shelfmarks = v84^a\npublishers = 'Presses du Fleuve'",
        more="[labels]\n504 = Lectures",
    )
    assert mfns(client, q1="AGR 7", f1="shelfmark") == [1]
    assert "Dakar ; Paris : Presses du Fleuve, 1997" in text_of(client, "/search?q1=niebe")
    assert "Lectures Bibliogr." in text_of(client)


def test_a_label_left_empty_is_the_fields_number(catalogue):
    assert "Champ 14 1995" in text_of(catalogue([UNR], more="[labels]\n14 ="), "/record/main/1?lang=fr")


def test_a_role_that_reads_no_field_still_runs(catalogue):
    client = catalogue([UNR, UNR], database="location = 'Annexe'\navailability = if mfn=2 then 'Perdu' fi")
    assert (mfns(client, q1="annexe", sort="mfn"), mfns(client, q1="perdu")) == ([1, 2], [2])


def test_private_text_is_neither_shown_nor_found(catalogue):
    client = catalogue([CEPAL], database="private = 38")
    for word in ("exministro", "Tucán", "4500", "GPM", "Ceiba"):
        assert mfns(client, q1=word) == []
        assert all(word not in text_of(client, f"/record/main/1?format={f}") for f in ("BIB", "COMPLET", "TAGGED"))
    assert mfns(client, q1="0202") == [1]


def test_public_opens_a_private_field_or_all_its_subfields(catalogue):
    client = catalogue([CEPAL], database="public = 68, 101")
    assert mfns(client, q1="exministro tucan") == [1]


def test_a_role_that_reads_a_private_field_is_pointed_out(tmp_path):
    assert "add 'public = 960'" in chosen(tmp_path, [MARC21], database="shelfmarks = v960^a")[1]
    assert "public" not in chosen(tmp_path, [MARC21], database="shelfmarks = v960^a\npublic = 960")[1]


def own_profile(folder, text, record):
    (folder / "own.ini").write_text(text, "utf-16")
    return opac.create_app(write_site(folder, [record], database="profile = own.ini", more="")).test_client()


def test_a_library_writes_its_own_profile(tmp_path):
    text = "[profile]\nprivate = 9, 2^p\n[roles]\ntitle = v1\nauthors = (v2^*/)\n[labels]\n2 = Conteur\n"
    client = own_profile(tmp_path, text, {1: "Le lièvre", 2: "Ba^p77 123^vKara", 9: "caché"})
    assert "Conteur Ba, Kara Field 1 Le lièvre" in text_of(client)
    assert [mfns(client, q1=word) for word in ("lievre", "123", "cache")] == [[1], [], []]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[roles]\ntitel = v1", "line 2: unknown setting 'titel'; did you mean 'title'"),
        ("[roles]\ntitle = if v1", "line 2"),
        ("[profile]\nprepare = marc\n[roles]\ntitle = v1", "line 2: unknown preparation 'marc'"),
        ("[profile]\nprivate = price\n[roles]\ntitle = v1", "line 2: expected tags or subfields"),
        ("[profile]\nstrict_isbd = maybe\n[roles]\ntitle = v1", "line 2: expected yes or no"),
        ("", "this is not a profile"),
    ],
)
def test_a_mistake_in_a_profile_is_placed(tmp_path, text, message):
    with pytest.raises(opac.OpacError, match=rf"own\.ini.*{message}"):
        own_profile(tmp_path, text, {1: "Le lièvre"})


def test_an_input_gizmo_repairs_the_text_before_it_is_described(catalogue):
    client = catalogue([UNR | {10: "Le caf&eacute; vert"}], database=f"gizmo = {BUNDLE}/gizmo/entities.txt")
    assert mfns(client, q1="café", f1="title") == [1]
    assert "Le café vert" in text_of(client)


def test_branches_that_catalogue_apart_are_searched_as_one(tmp_path):
    write_id(tmp_path / "a.id", [UNR | {10: "Le café du Rwanda", 14: "2001"}, UNR])
    dos = write_id(tmp_path / "b.id", [CEPAL])
    dos.write_bytes(dos.read_text("utf-8").encode("cp850"))
    records = [UNIMARC, UNIMARC | {200: "1 ^aCafé et sols"}]
    (tmp_path / "c.mrc").write_bytes(b"".join(to_iso2709(opac.Record(1, fields(record))) for record in records))
    (tmp_path / "param.ini").write_text(
        "[opac]\nindex = index\n[database centre]\npath = a.id\n[database merida]\npath = b.id\nencoding = cp850\n"
        "[database dakar]\npath = c.mrc\n[library andes]\ndatabase = merida\n"
        "[library sahel]\ndatabase = dakar\nexpression = sales\n"
    )
    client = opac.create_app(tmp_path / "param.ini").test_client()

    def found(**parameters):
        return [(r["database"], r["mfn"]) for r in client.get("/search.json", query_string=parameters).json["records"]]

    assert found(q1="cafe", f1="title", sort="oldest") == [("dakar", 2), ("merida", 1), ("centre", 1)]
    assert (found(q1="cafe", library="andes"), found(library="sahel")) == ([("merida", 1)], [("dakar", 1)])
    tagged = text_of(client, "/search?q1=cafe&format=TAGGED")
    assert all(line in tagged for line in ("010 Le café du Rwanda", "018 El café de altura", "200 1#$aCafé et sols"))
    full = text_of(client, "/search?q1=cafe&format=COMPLET")
    assert all(row in full for row in ("Barcode 100001", "Place Mérida", "Imprint Dakar : Baobab"))
    assert "4500" not in full


def test_the_manual_names_every_profile_setting_and_role():
    manual = (Path(__file__).parents[2] / "docs" / "profiles.md").read_text("utf-8")
    assert {*BUILT_IN, *SETTINGS, *ROLES} - set(re.findall(r"`(\w+)`", manual)) == set()


def test_a_label_that_only_mentions_a_role_does_not_get_it():
    labels = """Affiliation de l'auteur|Pays d'édition|Langue du résumé|Date de prêt|Date d'inventaire|
    N° dans la collection|
    Author mark|Publisher's address|Due date|Statistical data|Conference date|Fecha de compra|Idioma del resumen|
    Notação de autor|Data de atualização"""
    assert guess_roles([FieldDefinition(tag, label) for tag, label in enumerate(labels.split("|"))]) == {}


def test_a_name_stands_for_a_missing_title(tmp_path):
    record = {1: "Riziculture", 2: "Awa Ba et Modou Sarr"}
    assert chosen(tmp_path, [record], {1: "Project name", 2: "Members"})[0].roles["title"].text == "v1[1]"
