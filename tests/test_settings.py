"""param.ini, however it was typed and saved."""

import re
from pathlib import Path

import pytest

from opac import OpacError
from opac.settings import SECTIONS, load_settings

CLEAN = """\
[opac]
name = Bibliothèque "100% Kigali" ; centre
language = fr
ascii = yes
colour = #123456

[database main]
path = ../Données/cds.mst
private = 52, 60-61
title = if p(v24) then v24
    else v12 fi

[library centrale]
name = Centrale
expression = 10$/(2)
"""


@pytest.fixture
def load(tmp_path):
    for folder in ("config", "Données"):
        (tmp_path / folder).mkdir()
    (tmp_path / "Données" / "cds.mst").touch()

    def load(text, encoding="utf-8", newline="\n"):
        (tmp_path / "config" / "param.ini").write_bytes(text.replace("\n", newline).encode(encoding))
        return load_settings(tmp_path / "config" / "param.ini")

    return load


def meaning(settings):
    (database,) = settings.databases
    roles = {role: value.text.split() for role, value in database.roles.items()}
    return settings._replace(databases=()), database._replace(roles=roles, place="")


def test_a_clean_file(load, tmp_path):
    general, database = meaning(load(CLEAN))
    assert (general.name, general.language, general.ascii) == ('Bibliothèque "100% Kigali" ; centre', "fr", True)
    assert (database.path, database.private.tags) == (tmp_path / "Données" / "cds.mst", {52, 60, 61})
    assert " ".join(database.roles["title"]) == "if p(v24) then v24 else v12 fi"
    assert general.libraries == {"centrale": ("Centrale", "10$/(2)")}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850"])
def test_as_notepad_saves_it(load, encoding):
    assert meaning(load(CLEAN, encoding, "\r\n")) == meaning(load(CLEAN))


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("[opac]\nname", "[ OPAC ] ; general\n; a comment\n  NAME"),
        ("language = fr", "   Language=FR-rw   ; le français"),
        ("ascii = yes", "ascii = Oui\nindex ="),
        ("colour", "color"),
        ("[database main]", "[Database]"),
        ("../Données/cds.mst", '"..\\DONNÉES\\CDS.MST"'),
        ("52, 60-61", "v52 60 61"),
        ("[library centrale]", '[Library "Centrale"]'),
        ("name = Centrale", "name = “Centrale”"),
        ("10$/(2)", '"10$/(2)"'),
    ],
)
def test_as_people_type_it(load, clean, typed):
    assert meaning(load(CLEAN.replace(clean, typed))) == meaning(load(CLEAN))


@pytest.mark.parametrize(
    ("clean", "typed", "message"),
    [
        ("language", "langauge", "line 3: unknown setting 'langauge'; did you mean 'language'?"),
        ("title =", "titel =", "line 10: unknown setting 'titel'; did you mean 'title'?"),
        ("ascii = yes", "encoding = cp850", "line 4: 'encoding' belongs under [database]"),
        ("[library", "[libary", "line 13: unknown section 'libary'; did you mean 'library'?"),
        ("= fr", "= de", "line 3: 'language' is 'de'; expected one of fr, en, es, pt"),
        ("#123456", "red}", "line 5: 'colour' is 'red}'; expected a colour"),
        ("ascii = yes", "ascii yes", "line 4: expected 'name = value'"),
        ("ascii = yes", "Language = en", "line 4: 'Language' is already set on line 3"),
        ("path =", ";path =", "line 7: [database] needs 'path = …'"),
        ("10$/(2)", "10$/(2", "line 15: 'expression' is '10$/(2'; expected a search expression"),
        ("expression = 10$/(2)", "database = mian", "line 13: unknown database 'mian'; did you mean 'main'?"),
        ("[library centrale]", "[library]", "line 13: expected a name"),
        ("[library centrale]", "[database MAIN]", "line 13: this section is there twice"),
        ("[opac]\n", "", "line 1: expected a section"),
        ("[library centrale]", "[links]\nx = javascript:y()\n[library c]", "line 14: 'x' is 'javascript:y()'"),
    ],
)
def test_a_mistake_is_named_with_its_line(load, clean, typed, message):
    with pytest.raises(OpacError, match=re.escape(f"param.ini, {message}")):
        load(CLEAN.replace(clean, typed))


def test_a_database_needs_no_settings_and_its_index_goes_to_the_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    path = tmp_path / "Thèses ; 2001 # a.MST"
    settings = load_settings(path)
    assert [(database.name, database.path) for database in settings.databases] == [("theses-2001-a", path)]
    assert settings.index_folder.parent == tmp_path / "cache" / "isis-opac"


def test_the_docs_list_every_setting_as_the_table_has_it():
    for kind, table in SECTIONS.items():
        page, heading = ("wwwisis.md", "Settings") if kind == "wwwisis" else ("settings.md", f"`[{kind}")
        section = (Path(__file__).parents[1] / "docs" / page).read_text("utf-8").split(f"\n## {heading}")[1]
        rows = re.findall(r"(?m)^\| `(\w+)` \|(?:.*\|)? (.*) \|$", section.split("\n## ")[0])
        assert [name for name, _ in rows] == [setting.name for setting in table]
        # The migration guide says more of its settings than the table does.
        assert kind == "wwwisis" or [meaning for _, meaning in rows] == [setting.help for setting in table]
