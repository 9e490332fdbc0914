"""Invented records of each kind, and the short ways to describe them."""

from functools import cache

from opac import Record
from opac.formats.isbd import reference
from opac.profiles.profile import BUILT_IN, read_profile


def fields(record):
    return [(tag, text) for tag, some in record.items() for text in ([some] if isinstance(some, str) else some)]


@cache
def profile(name):
    return read_profile(BUILT_IN[name])


def describe(name, record):
    return profile(name).describe(profile(name).public(Record(1, fields(record))))


def isbd(name, record):
    return str(reference(describe(name, record), str))


MARC21 = {
    8: "980312s1997    sg ab    b    001 0 fre d",
    20: "  ^a2950123414 (br.) :^c5000 F",
    100: "1 ^aDiagne, Mame,^d1951-^eauthor.",
    245: "13^aLe niébé :^bguide pratique /^cMame Diagne.",
    250: "  ^a2e éd.",
    260: "  ^aDakar :^bBaobab ;^aParis :^bSavane,^c1997.",
    300: "  ^a214 p. :^bill. ;^c24 cm.",
    490: "1 ^aGuides paysans,^x1011-2235 ;^v7",
    504: "  ^aBibliogr. p. 201-210.",
    650: " 0^aCowpea^zSenegal.^2lcsh",
    700: "1 ^aSow, A. B.^4ill",
    3006: "a",
    3007: "m",
}
UNIMARC = {
    10: "  ^a2-9504321-0-7^bbr.",
    100: "  ^a19900412d1989    k  y0frey50      ba",
    101: "1 ^afre^cwol",
    102: "  ^aSN",
    105: "  ^aab  a   001yy",
    200: "1 ^a\x98Les \x9csols salés^bTexte imprimé^ediagnostic^fA. Sarr^gtrad. par C. Lefèvre",
    210: "  ^aDakar^cBaobab^d1989",
    215: "  ^a132 p.^cill.^d21 cm",
    225: "1 ^aNotes techniques^v17",
    606: "  ^aSols^ySénégal^2rameau",
    700: " 1^aSarr^bAwa^f1950-^4070",
    702: " 1^aLefèvre^bClaire^4730",
    3005: "n",
    3006: "a",
    3007: "m",
}
CEPAL = {
    3: "^a633.73^bR741",
    4: "M",
    6: "m",
    16: "Rojas^bInés^r1950-",
    18: "El café de altura",
    20: "88 p.",
    22: "Cuadernos del agro^v3",
    38: "Ceiba",
    39: "Mérida",
    40: "VE",
    42: "23 cm.",
    43: "1992",
    64: "Español",
    68: "Donado por un exministro",
    76: "Café",
    101: ["^n0201^q4500^rLibrería Tucán^zGPM", "^n0202"],
    104: "Sala general",
}
BABINAT = {
    100: "DA90N015",
    102: "1",
    103: "B",
    105: "confidentiel",
    200: "Sarr, A.B.; Kane, O. (ed.)",
    202: "/1ISAS/2Institut des sols/4Thiès/5SN",
    203: "Les sols salés : diagnostic",
    230: "Fr; Wo",
    240: "Baobab",
    241: "Dakar (SN)",
    251: "1988",
    252: "214 p.",
    310: "SOL SALIN; RIZ",
    401: "SOL 12",
}
LILACS = {
    2: "100002",
    3: "BR1.1^aWA100^bS729m^t1001",
    4: "LILACS",
    5: "M",
    6: "m",
    16: "Souza, Rui",
    18: "Manual de vigilância^ipt",
    20: "88",
    40: "pt",
    62: "Sol",
    64: "1999",
    65: "19990000",
    66: "Recife",
    87: "^dEpidemiologia",
}
PHL = {3: "631.4", 5: "7", 6: "m", 16: "Lima, Rui", 18: "Solos", 40: "1", 64: "2004", 103: "L732s", 181: "um guia"}
CDS = {
    24: "<The >deltas of the tropics",
    26: "^aParis^bUnesco^c1966",
    30: "^a88 p.^bmaps",
    69: "Paper on: <deltas><floods> - <rain>",
    70: "Naqvi, S.",
}
UNR = {1: "LIVRE", 2: "100001", 10: "Le thé au Rwanda", 12: "Uwase, A.", 14: "1995", 15: "FRE", 60: "4500 FRW"}

KINDS = {"marc21": MARC21, "unimarc": UNIMARC, "cepal": CEPAL, "babinat": BABINAT, "cds": CDS, "unr": UNR}
KINDS |= {"lilacs": LILACS, "phl": PHL}
