"""A profile for any database, guessed from its fields' labels, or else from what the fields hold."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path

from opac.ini import Value
from opac.profiles.profile import Profile
from opac.records.description import Description
from opac.records.fdt import FieldDefinition
from opac.records.record import Record
from opac.text import heading_key

_PRIVATE = "private"
_BODY = r"CORPORA|COLLECTIVITE|INSTIT|INST\b|MORALE?S?\b|ENTIDAD|COLETIV|COLLECTIF"
_DATE = "DATE|FECHA|DATA"
_HOUSEKEEPING = (
    r"MODIF|UPDATE|A JOUR|AC?TUALIZ|RECEP|"
    r"INVENT|ACHAT|PURCHAS|COMPRA|\bPRET|PRESTAMO|EMPRESTIMO|LOAN|\bDUE\b|RETO?UR|DEVOLU"
)

# Patterns on a folded label, in French, English, Spanish and Portuguese. The first that matches wins, so "Date of
# entry" comes before "Date", and "Title of the journal" before "Title". An empty role means: not one of the later.
_LABELS = (
    (_PRIVATE, r"\b(PRIX|PRICE|PRECIO|PRECO|COUT|COST|COSTO|CUSTO|INVOICE|FACTURE|FAC?TURA|NOTA FISCAL)\b|^VALOR$"),
    (_PRIVATE, r"\b(OPERAT(OR|EUR|RICE)|OPERADOR|CATALOGU?(ER|EUR|ADOR)|INDEX(ER|EUR|ADOR)|DIGITADOR)\b"),
    (_PRIVATE, r"\b(ENTERED|SAISIE?|INGRESADO|DIGITADO|CADASTRADO|CATALOGU?(ED?|ADO)) (BY|PAR|POR)\b"),
    (
        _PRIVATE,
        r"PASSWORD|MOT DE PASSE|CONTRASENA|\bSENHA|BORROWER|EMPRUNTEUR|PRESTATARIO|(PRESTADO|\bPRETE) (A|PARA)\b",
    ),
    (_PRIVATE, r"\b(SUPPLIER|VENDOR|PROVIDER|FOURNISSEUR|PROVEEDOR|FORNECEDOR)\b"),
    (_PRIVATE, r"^(?=.*\b(NOT[EA]S?|OBSERVA\w+|REMAR\w+)\b).*\b(INTERN(AL|[EA]S?)|STAFF|CONFIDEN\w+)\b"),
    ("isbn", r"\bISBN|I S B N"),
    ("issn", r"\bISSN|I S S N"),
    ("links", r"\b(URL|LINK|LIEN|ENLACE|WEB)\b"),
    (
        "entered",
        r"(DATE|FECHA|DATA)\b.*(SAISIE|ENTR|ADDED|INPUT|CREA|CRIA|INGRESO|REGISTR|ACQUIS|ADQUIS|AQUIS|CADASTRO)",
    ),
    ("entered", r"(ENTRY|INPUT|ACCESSION|CREATION) DATE"),
    ("", rf"^(?=.*\b({_DATE}|LIEU|PLACE|LUGAR|LOCAL)\b).*(CONGR|CONFER|MEETING|REUNI|EVENT|NAISS|BIRTH)"),
    ("", rf"^(?=.*\b({_DATE})\b).*({_HOUSEKEEPING})"),
    ("", r"AFF?ILIA|ADDRESS|ADRESSE(?! BIBLIO)|DIRECCION|ENDERECO"),
    (
        "",
        r"^(COUNTRY|PAYS|PAIS)\b|(AUTHOR|AUTEUR) MARK|NOTAC\w+ DE",
    ),
    ("", r"^(LANGUAGE|LANGUE|IDIOMA|LENGUA|LINGUA).*(ABSTRACT|SUMMARY|RESUM|ORIGINA)|^ORIGINAL LANGUAGE"),
    ("barcodes", r"BAR ?CODE|CODES? (A )?BARRE|CODIGO DE BARRA"),
    ("inventory", r"INVENT|ACCESSION|^ACC N|\bTOMBO"),
    ("shelfmarks", r"\bCOTES?\b|\bCOTA\b|SHELF|CALL N|CLASS ?(MARK|N)|CLASS?IFICA|SIGNATURA|TOPOGRA|CHAMADA|\bDEWEY"),
    ("shelfmarks", r"REFERENCE CODE|CODIGOS? (S )?DE REFERENCIA"),
    ("location", r"\bLOCATION|LOCALI[SZ]A|UBICACION|EMPLACEMENT"),
    ("copies", r"\bCOPIES|EXEMPLAI?RES|EJEMPLARES"),
    (
        "other_titles",
        r"(ADDED|OTHER|PARALLEL|TRANSLATED|ORIGINAL|AUTRES?|OTROS?|OUTROS?) .*TIT|TIT\w+ (PARA|TRAD|ORIG)",
    ),
    ("subtitle", r"\b(SUB|SOUS) ?TIT|^COMPLEMENT.* TIT"),
    ("", r"^(NO?|NUM\w*|NUMBER) .*(SERIE|COLLECTION|COLECCION|COLEC?CAO)|SERIES N(O|UMBER)"),
    ("series", r"\bSERIES?\b|\bCOLLECTION|COLECCION|COLEC?CAO"),
    ("host", r"\bJOURNAL|\bREVUE|REVISTA|PERIODI(QUE|CO|CAL)\b|\b(HOST|HOTE)\b"),
    ("meeting", r"\bCONGRES|\bCONFEREN|\bMEETING|\bCOLL?OQU"),
    ("type", r"^(TYPE|TIPO|NATURE)$|(TYPE|TIPO|NATURE) .*(DOC|MATERI|PUBLICA|OBRA)|(DOC\w*|MATERIAL|PUBLICATION) TYPE"),
    ("type", "ITEM TYPE"),
    ("title", r"\b(TITLES?|TITRES?|TITULOS?|INTITULE)\b"),
    ("responsibility", r"RESPONS[AI]BILI"),
    ("bodies", rf"^(?=.*({_BODY}))(?=.*(AUT[HEO]|BOD))|COLLECTIVITE"),
    ("authors", r"\b(CO)?(AUTHORS?|AUTEURS?|AUTOR(ES|A|IA)?|CREATORS?|CREATEURS?|CREADOR|CRIADOR)\b"),
    ("authors", r"CONTRIBUT(OR|EUR)|COLABORADOR|\bPRODUC?T(OR|EUR)\b|EDITEURS? SCIENTI"),
    ("subjects", r"SUBJECT|KEY ?WORD|DESCRIPT(OR|EUR)|DESCRITOR|\bSUJET|MATIERE|\bMATERIAS?\b|ASSUNTO|\bTEMAS?\b"),
    ("subjects", r"\bMOTS? (S )?CLE|PALABRAS? (S )?CLAVE|PALAVRAS? (S )?CHAVE|\bTHEMES?\b"),
    ("abstract", r"ABSTRACT|SUMMARY|\bRESUM(E|EN|O)\b|^DESCRI(PTION|PCION|CAO)$"),
    ("abstract", r"SCOPE AND CONTENT|PRESENTATION DU CONTENU|ALCANCE Y CONTENIDO|AMBITO E CONTEUDO"),
    ("languages", r"\b(LANGUAGES?|LANGUES?|IDIOMAS?|LENGUAS?|LINGUAS?)\b"),
    ("date", r"\b(YEAR|ANNEE|ANO|DATE|FECHA)\b|^DATA($| D[AEO]\b| PUBL)"),
    ("places", r"\b(PLACE|LIEU|LUGAR|CITY|VILLE|CIUDAD|CIDADE)\b|^LOCAL($| D[AE]\b| PUBL)"),
    ("imprint", r"IMPRINT|IMPRENTA|ADRESSE BIBLIO"),
    ("publishers", r"PUBLISHER|\bEDITEUR|EDITORIAL|\bEDITORA\b|MAISON D EDITION"),
    ("edition", r"\b(EDITION|EDICION|EDICAO)\b"),
    ("extent", r"\bPAG(ES|INA)|COLL?ATION|COLACION|COLACAO|^(?=.*DESCRI)(?=.*(PHYSI|FISICA))"),
    ("notes", r"\b(NOTES?|NOTAS?|OBSERVA(TIONS?|CIONES|COES))\b"),
)
_OWN_NAME = re.compile(r"\bNAME$|^(NOM|NOME)\b|^NOMBRE($| DEL\b| DE LA\b)")
_TIMESTAMP = re.compile("[0-9]{4}-[0-9]{2}-[0-9]{2}T")
_NAME = re.compile(r"[^\d,]{2,30}, ?[^\d,]{1,30}")


def guess_roles(definitions: Sequence[FieldDefinition]) -> dict[str, list[int]]:
    """The tags whose labels suggest each role."""
    tags = defaultdict(list)
    for definition in definitions:
        label = heading_key(definition.label)
        if role := next((role for role, pattern in _LABELS if re.search(pattern, label)), ""):
            tags[role].append(definition.tag)
    return dict(tags)


def generic_profile(definitions: Sequence[FieldDefinition], sample: Sequence[Record], source: Path) -> Profile:
    tags = guess_roles(definitions)
    private = tags.pop(_PRIVATE, [])
    # With nothing called a title, as in a directory of projects, the name stands for one.
    if names := [field.tag for field in definitions if _OWN_NAME.search(heading_key(field.label))]:
        tags.setdefault("title", names[:1])
    for role, fits in _CONTENTS.items():
        if role not in tags and (role == "title" or not definitions):
            taken = {*private, *(tag for some in tags.values() for tag in some)}
            if (tag := _best_tag(sample, fits, taken)) is not None:
                tags[role] = [tag]
    subtitles, imprints = tags.pop("subtitle", []), tags.pop("imprint", [])
    formats = {role: _format(role, some) for role, some in tags.items()}
    dates = tags.get("date", [])
    if any(_TIMESTAMP.match(text) for record in sample for tag in dates for text in record.by_tag.get(tag, ())):
        formats["date"] = f"left(s({formats['date']}),10)"
    if subtitles and "title" in formats:
        formats["title"] += f'," : "v{subtitles[0]}'
    for tag in imprints[:1]:
        if any("^" in text for record in sample for text in record.by_tag.get(tag, ())):
            formats = {"places": f"(v{tag}^a/)", "publishers": f"(v{tag}^b/)", "date": f"v{tag}^c"} | formats
        else:
            formats.setdefault("publishers", f"(v{tag}/)")
    return Profile("generic", {role: Value(text, source, 1) for role, text in formats.items()}, {}, frozenset(private))


def _format(role: str, tags: list[int]) -> str:
    if Description._field_defaults[role] == ():
        return ",".join(f"(v{tag}/)" for tag in tags)
    *preferred, last = tags[:4]
    first_present = "".join(f"if p(v{tag}) then v{tag}[1] else " for tag in preferred)
    return f"{first_present}v{last}[1]{' fi' * len(preferred)}"


def _best_tag(sample: Sequence[Record], fits: Callable[[str], object], taken: set[int]) -> int | None:
    """The tag whose text fits in most records, if that is half of them. A title must also differ between them."""
    fitting: dict[int, list[str]] = defaultdict(list)
    for record in sample:
        for tag, texts in record.by_tag.items():
            if tag not in taken and fits(texts[0]):
                fitting[tag].append(texts[0])
    best = max(sorted(fitting), key=lambda tag: len(fitting[tag]) + len(set(fitting[tag])), default=None)
    return best if best is not None and 2 * len(fitting[best]) >= len(sample) else None


_CONTENTS: dict[str, Callable[[str], object]] = {
    "date": re.compile(r"\W*(1[5-9]|20)[0-9]{2}\W*").fullmatch,
    "authors": lambda text: _NAME.fullmatch(text) and text.istitle() | text.partition(",")[0].isupper(),
    "title": lambda text: " " in text and len(text) < 300 and "^" not in text[1:],
}
