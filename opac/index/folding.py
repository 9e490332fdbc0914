"""The one function that makes case and accents not matter, for indexing and searching alike."""

import unicodedata

from opac.records.characters import CharacterTable

# Letters that Unicode does not decompose, and signs that are typed in several ways. Keys are upper case.
_SPELLED = {
    **dict(zip("ÆŒÞŊẞ", ("AE", "OE", "TH", "NG", "SS"), strict=True)),
    **dict(zip("ØĐÐƉŁĦŦƁƊƘƳƝƐƏƎƆƑƔƖƗƱƲɄƷ", "ODDDLHTBDKYNEEEOFGIIUVUZ", strict=True)),
    **dict(zip("ٱىیکةە", "اييكهه", strict=True)),
    **dict(zip("ךםןףץ", "כמנפצ", strict=True)),
    **dict.fromkeys("’‘‛`´ʼʻʹʾʿˈ′＇Ꞌ׳", "'"),
    **dict.fromkeys("‐‑‒−", "-"),
    **dict.fromkeys("“”„«»", '"'),
    **dict.fromkeys("™®©", " "),  # or "Java™" would become JAVATM
    "\u200b": " ",
    "ـ": "",  # the Arabic tatweel only stretches a word
}

# Marks that are accents or optional vowel points. Elsewhere (India, Thailand, kana) a mark is part of the spelling.
_ACCENTS = (
    range(0x0300, 0x0370),
    range(0x0483, 0x048A),
    range(0x0591, 0x0750),
    range(0x1AB0, 0x1B00),
    range(0x1DC0, 0x1E00),
    range(0x20D0, 0x2100),
    range(0xFE00, 0xFE30),
)
_NON_SORTING = "\x88\x89\x98\x9c"


def _fold_character(character: str) -> str:
    category = unicodedata.category(character)
    if character in _SPELLED:
        return _SPELLED[character]
    if category == "Cf" or character in _NON_SORTING:
        return ""
    if category in ("Cc", "Cs") or character.isspace():
        return " "
    if category == "Nd":
        return str(unicodedata.digit(character))
    if category == "Mn" and any(ord(character) in block for block in _ACCENTS):
        return ""
    simpler = unicodedata.normalize("NFKD", character).upper()
    return character if simpler == character else "".join(map(_fold_character, simpler))


_TABLE = CharacterTable(_fold_character)
# Most text is Latin-1, and bytes are translated ten times faster. 0 marks what does not fold to one byte, like ß.
_BYTES = bytes(ord(one) if len(one) == 1 and one <= "\xff" else 0 for one in map(_TABLE.__getitem__, range(256)))


def fold(text: str) -> str:
    """Capitals with no accents, in any script. Punctuation and blanks stay; control characters become blanks."""
    folded = text.encode("latin-1", "ignore").translate(_BYTES)
    if len(folded) == len(text) and 0 not in folded:
        return folded.decode("latin-1")
    return unicodedata.normalize("NFC", text.translate(_TABLE))
