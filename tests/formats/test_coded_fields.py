"""UNIMARC's coded fields in COMPLET. Data is written as the UNIMARC Manual writes it, with # for a blank."""

import pytest
from babel import Locale
from hypothesis import given, settings
from hypothesis import strategies as st

import opac
from opac.formats.codes.readings import READINGS, spelled_out
from opac.formats.codes.table import NAMES, TABLES, positions, proper_names, table_names
from opac.ini import read_ini
from opac.profiles.languages import Names
from tests.profiles.samples import UNIMARC
from tests.support import Page, write_site

# A field, and the rows that it must give one after the other.
CASES = [
    ("105 ^a####m###001yy", "Nature of contents: thesis; Conference: no; Festschrift: no; Index: yes"),
    ("106 ^ah", "Form of item: manuscript"),
    ("110 ^aafa####0||1", "Frequency: monthly; Regularity: regular; Conference: no; Cumulative index: yes"),
    ("115 ^ac040ba|||||####cb##c", "Medium: video; Minutes: 40; Colour: colour; Sound: sound"),
    ("115 ^ab044b", "Medium: slides; Frames or slides: 44; Colour: colour"),
    ("115 ^aa000a", "Medium: film; Minutes: > 999"),
    ("115 ^b|||||||mb198309", "Deterioration: ruinous; Complete copy: yes; Inspection date: 1983-09"),
    ("116 ^aiiydxx####bhbm##ad", "Medium: print; Carrier: paper; Mount: no; Colour: coloured by hand"),
    ("116 ^a||||######bhbm##ad", "Print technique: etching, aquatint; Purpose: poster"),
    ("117 ^abcfcdc##a", "Kind: sculpture; Made of: bronze, marble; Colour: monochrome"),
    ("120 ^abyaag##bdaa##", "Explanatory text: on the map; Relief: contours, spot heights; Projection: Mercator"),
    ("121 ^b#b07#32d", "Spectral bands: 7; Cloud cover: 3/8; Ground resolution: 20 m"),
    ("122 ^ad1976080214", "Period covered: 1976-08-02 14:00"),
    ("122 ^ac0300^ad1979", "Period covered: 300 BC, 1979"),
    ("123 ^aa^b253440", "Kind of scale: linear; Scale: 1:253440"),
    ("123 ^de0790000^fs0201530", "Western limit: 79°00′00″ east; Northern limit: 20°15′30″ south"),
    ("123 ^i-0160000", "Declination, northern limit: -16°00′00″"),
    ("123 ^k163000", "Right ascension, eastern limit: 16 h 30 min 00 s"),
    ("124 ^bd^caa^db", "Kind: map; Representation: anaglyph; Position of the sensor: in the air"),
    ("125 ^aca^bab", "Musical presentation: vocal score; Separate parts: yes; Literary form: poetry, drama"),
    ("126 ^aabbbe##de####bu", "Carrier: disc; Speed: 33 rpm; Sound: stereo; Groove: microgroove; Dimensions: 12″"),
    ("127 ^a003100^a#11839", "Duration: 00:31:00, 01:18:39"),
    ("128 ^aco#^atng^ddm", "Musical form: concerto, tango; Key or mode: D minor"),
    ("128 ^bsa02^bpt^cka01", "Ensemble: violin × 2, percussion (traditional); Soloists: piano × 1"),
    ("128 ^deb", "Key or mode: E♭ major"),
    ("130 ^a|b||024a", "Polarity: negative; Reduction ratio: 24×; Colour: monochrome"),
    ("131 ^aaf^baaj^cpd", "Spheroid: Clarke 1880; Horizontal datum: Adindan (Sudan); Grid: UTM"),
    ("131 ^btab^fte", "Horizontal datum: local datum; Vertical datum: mean sea level"),
    ("131 ^fjp^gaa^h20", "Vertical datum: Mombasa (Kenya); Unit of height: metre; Contour interval: 20"),
    ("135 ^adrc##008", "Type of file: text; Carrier: online; Colour: colour; Bits per pixel: 8"),
    ("140 ^a#########kb###########1", "Nature of contents: handbook; Watermark: yes"),
    ("141 ^abf##0#e#", "Binding: leather, cardboard; Bound with other works: no; Condition: incomplete"),
    ("141 ^b||||||ca^cf", "Fittings: clasps; Boards: wood; Date of the binding: 1700–1799"),
    ("102 ^aUSA^bca^aFR", "Country: United States (ca), France"),
    ("102 ^aZZ", "Country: several countries"),
    # What no list holds is shown as it is.
    ("117 ^aqq", "Coded data: 117 qq; Kind: qq"),
    ("128 ^aqqq^bq1^dh", "Musical form: qqq; Ensemble: q1; Key or mode: h"),
    ("131 ^bqqq", "Horizontal datum: qqq"),
    ("122 ^a1976", "Period covered: 1976"),
    ("111 ^aab", "Coded data: 111 ab"),
]  # fmt: skip
RECORDS = [{int(field[:3]): f"  {field[4:]}"} for field, _ in CASES] + [
    {123: ["2 ^aa^b50000^de0010000", "2 ^aa^b25000^de0020000"]},
    {131: "  ^baaj^c<b>x</b>", 128: "  ^asy^ddm", 122: "0 ^ac0300", 123: "1 ^dw0170000"},
]
TWO_MAPS, TRANSLATED = len(CASES) + 1, len(CASES) + 2


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    records = [UNIMARC | {105: []} | record for record in RECORDS]
    site = write_site(tmp_path_factory.mktemp("coded"), records, database="profile = unimarc", more="")
    return opac.create_app(site).test_client()


def shown(client, mfn, lang="en"):
    """COMPLET in reading order, as "; label: value, value; "."""
    rows = Page(client.get(f"/record/main/{mfn}?lang={lang}")).rows()
    return "; " + "".join(f"{label}: {', '.join(values)}; " for label, values in rows)


@pytest.mark.parametrize("case", range(len(CASES)), ids=[field for field, _ in CASES])
def test_a_coded_field_is_spelled_out(client, case):
    assert f"; {CASES[case][1]}; " in shown(client, case + 1)


def test_two_maps_on_one_sheet_keep_their_own_scale_and_limits(client):
    first, second = shown(client, TWO_MAPS).split("Coded data: 123")[1:]
    assert "Scale: 1:50000; Western limit: 1°00′00″ east;" in first
    assert "Scale: 1:25000; Western limit: 2°00′00″ east;" in second


@pytest.mark.parametrize(
    ("lang", "words"),
    [
        ("fr", ["Adindan (Soudan)", "symphonie", "ré mineur", "300 av. J.-C.", "17°00′00″ ouest"]),
        ("es", ["Adindan (Sudán)", "sinfonía", "re menor", "300 a. C.", "17°00′00″ oeste"]),
        ("pt", ["Adindan (Sudão)", "sinfonia", "ré menor", "300 a.C.", "17°00′00″ oeste"]),
    ],
)
def test_codes_are_in_the_readers_language(client, lang, words):
    page = shown(client, TRANSLATED, lang)
    assert [word for word in words if f": {word}; " not in page] == []


def test_an_unknown_code_stays_text(client):
    assert "; Grid: <b>x</b>; " in shown(client, TRANSLATED)


PARTS = {
    (table, part): positions(table, part)
    for table in sorted(table_names())
    for section in read_ini(TABLES / f"{table}.ini")
    if (part := section.kind.partition("/")[0]) != "list"
}


def test_every_coded_field_of_the_manual_has_positions():
    expected = {100, 105, 106, 110, 115, 116, 117, *range(120, 129), 130, 131, 135, 140, 141}
    assert {int(table[-3:]) for table, part in PARTS if part.startswith("$")} == expected


def test_the_codes_of_a_list_have_one_width_that_fills_its_positions():
    for key, layout in PARTS.items():
        for _, length, label, codes, reading in layout:
            if codes and not reading:
                widths = {len(code) for code in codes}
                assert (len(widths), length % max(widths)) == (1, 0), (key, label)


def test_the_tables_name_every_reading_and_no_other():
    assert {position.reading for layout in PARTS.values() for position in layout} == {"", *READINGS}


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.text("abcdmuxz0123456789 #|+-%²٣é", max_size=30))
def test_any_data_gives_words_or_nothing(data):
    for layout in PARTS.values():
        assert all(words.strip() for _, words in spelled_out(data, layout, str, Names("en")))


@pytest.mark.parametrize("path", sorted(NAMES.iterdir()), ids=lambda path: path.stem)
def test_a_list_of_names_has_each_code_once_and_real_countries(path):
    rows = proper_names(path.stem)
    assert len(rows) == sum(not line.startswith("#") for line in path.read_text("utf-8").splitlines()) > 200
    assert {country for _, *countries in rows.values() for country in countries} <= set(Locale("en").territories)
