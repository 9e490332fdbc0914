import re
from functools import cache
from pathlib import Path

import pytest
from babel.messages.extract import DEFAULT_KEYWORDS, extract_from_dir
from babel.messages.pofile import read_po

import opac
from opac.editor.layout import WORKSHEETS
from opac.formats.codes.table import TABLES
from opac.ini import read_ini
from opac.profiles.profile import BUILT_IN, read_profile
from opac.settings import LANGUAGES, load_settings
from opac.web.translations import LOCALES

PACKAGE = Path(opac.__file__).parent
TRANSLATED = [language for language in LANGUAGES if language != "en"]


@cache
def messages():
    """Return every message. One that has a plural is known by its singular."""
    sources = [("**.py", "python"), ("templates/**", "jinja2")]
    found = extract_from_dir(
        PACKAGE, sources, {"templates/**": {"silent": "false"}}, {**DEFAULT_KEYWORDS, "translate": None}
    )
    labels = {label for path in BUILT_IN.values() for label in read_profile(path).labels.values()}
    demo = load_settings()
    return (
        {singular(message) for _, _, message, *_ in found}
        | labels
        | set(table_messages())
        | set(worksheet_messages())
        | {demo.name, demo.notice}
    )


def table_messages():
    """Yield the labels and meanings of coded fields. A meaning in quotes is the same in every language."""
    for path in TABLES.glob("*.ini"):
        for section in read_ini(path):
            if section.kind != "list":
                yield section.name
            for code, value in section.values.items():
                if code not in ("also", "reading") and not value.text.startswith('"'):
                    yield value.text


def worksheet_messages():
    """Yield the labels of the editor's fields, subfields and indicators."""
    for path in WORKSHEETS.glob("*.ini"):
        for section in read_ini(path):
            for name, value in section.values.items():
                is_label = section.kind != "kind" and (len(name) == 1 or name in ("label", "text"))
                if (is_label or section.kind == "blank") and not value.text.startswith('"'):
                    yield value.text


def singular(message):
    return message if isinstance(message, str) else message[0]


def catalogue(language, files="*.po"):
    for path in sorted((LOCALES / language).glob(files)):
        with path.open("rb") as file:
            yield from (message for message in read_po(file, abort_invalid=True) if message.id)


def forms(message):
    return [message.string] if isinstance(message.string, str) else list(message.string)


@pytest.mark.parametrize("language", TRANSLATED)
def test_every_message_is_translated(language):
    translated = {singular(message.id) for message in catalogue(language) if all(forms(message)) and not message.fuzzy}
    assert len(messages()) > 100
    # In Arabic, the meanings of coded fields fall back to English.
    optional = {singular(message.id) for message in catalogue("fr", "codes.po")} if language == "ar" else set()
    assert sorted(messages() - translated - optional) == []


@pytest.mark.parametrize("language", TRANSLATED)
def test_no_translation_is_left_over(language):
    assert sorted({singular(message.id) for message in catalogue(language)} - messages()) == []


@pytest.mark.parametrize("language", TRANSLATED)
def test_a_message_has_one_translation_with_the_same_placeholders(language):
    seen = {}
    for message in catalogue(language):
        assert seen.setdefault(message.id, message.string) == message.string, message.id
        for text in forms(message):
            assert placeholders(text) == placeholders(singular(message.id)), text


def placeholders(text):
    return sorted(re.findall(r"%(?:\(\w+\))?[sd]", text))


@pytest.mark.parametrize(
    ("query", "accepted", "language", "word"),
    [
        ("", "", "fr", "Chercher"),
        ("", "pt-BR,pt;q=0.9,en;q=0.8", "pt", "Pesquisar"),
        ("", "es-MX,en;q=0.8", "es", "Buscar"),
        ("", "de, en;q=0.2, es;q=0", "en", "Search"),
        ("", "de, *;q=0.5", "fr", "Chercher"),
        ("?lang=es", "en", "es", "Buscar"),
        ("?lang=xx", "en", "en", "Search"),
    ],
)
def test_language_comes_from_the_address_then_the_browser_then_the_settings(demo, query, accepted, language, word):
    response = demo.get(f"/{query}", headers={"Accept-Language": accepted} if accepted else {})
    assert response.headers["Content-Language"] == language
    assert f'<html lang="{language}">' in response.text
    assert f"<button>{word}</button>" in response.text
