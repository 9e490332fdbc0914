"""A word finds its other forms, numerals and signs, a name its initials; and none of it adds noise."""

import pytest

from tests.support import Page, mfns

# Each word of a line must find the others of its line, and no word of another line.
FAMILIES = """
    library libraries; liberal; child children; woman women; analysis analyses; leaf leaves; box boxes
    church churches; tomato tomatoes; criterion criteria; fisherman fishermen; class classes; news; universe
    university universities; good; goods; aid; AIDS; less; wine wines; win; plant plants; planet; mouse mice
    cheval chevaux; travail travaux; eau eaux; jeu jeux; œil yeux; châtiment; chat chats; port; porte portes
    africain africaine africains africaines; social sociale sociaux sociales; nouveau nouvelle nouveaux
    français française françaises; actif active; religieux religieuse; culturel culturelle; ancien ancienne
    ouvrier ouvrière; directeur directrice; appliqué appliquées; public publique; Paris; pari; cour; cours
    médecin médecins; médecine; mois; moi; grand grande
    económico económica económicos económicas; economía; luz luces; ciudad ciudades; ley leyes; país países
    niño niña niños; profesor profesora profesores; inglés inglesa; español españolas; nación naciones
    caso casos; casa casas; libro libros; libra; puerto; puerta; banco bancos; banca; mes meses; mujer mujeres
    migração migrações; animal animais; papel papéis; homem homens; pão pães; mão mãos; farol faróis
    perfil perfis; fóssil fósseis; brasileiro brasileira; mulher mulheres; alemão alemã; europeu europeia
    تاريخ التاريخ والتاريخ بالتاريخ للتاريخ وتاريخ; مكتبة المكتبات مكتبات للمكتبة; مكتب المكتب
    معلم المعلمون معلمين; اجتماع الاجتماعات; عربي العربية; كتاب الكتاب وكتاب; تاب; وزارة الوزارات; زار; حب الحب
    ፀሐይ ጸሀይ ጸሃይ; ሥራ ስራ; ዓለም አለም; ሰላም ሠላም; ሱሪ
    हिन्दी हिंदी; सम्बन्ध संबंध संबन्ध; पञ्जाब पंजाब; चाँद चांद; गंगा गङ्गा; खण्ड खंड; अन्य
    II 2; XIX 19; XIXe 19e 19ème XIXème 19th; XL 40; XXe 20º; MCMXC 1990; 500; D; 100; C; C++; C#; 50; L; 1000; M
    vie; 6e; dix; 509; CD; 400; Li; 51; X; 10; mix; 1009
"""
LINES = [family.split() for line in FAMILIES.strip().splitlines() for family in line.split(";")]
WORDS = [word for family in LINES for word in family]


@pytest.fixture(scope="module")
def words(shared_catalogue):
    return shared_catalogue([{10: word} for word in WORDS])


def test_each_word_finds_its_forms_and_no_other_word(words):
    wrong = {}
    for family in LINES:
        for typed in family:
            found = [WORDS[mfn - 1] for mfn in mfns(words, q1=typed, sort="mfn")]
            if found != family:
                wrong[typed] = found
    assert wrong == {}


@pytest.mark.parametrize("parameters", [{"q1": '"cheval"'}, {"expr": "CHEVAL"}, {"title": "cheval"}])
def test_a_quoted_word_the_expert_box_and_a_heading_link_stay_exact(words, parameters):
    assert mfns(words, **parameters) == [WORDS.index("cheval") + 1]


def test_sru_widens_words_but_not_phrases(words):
    for relation, count in (("all", 2), ("adj", 1)):
        answer = words.get("/sru", query_string={"query": f"dc.title {relation} cheval"}).text
        assert f"numberOfRecords>{count}<" in answer


RECORDS = {
    "william": {10: "Soils", 12: "WILLIAM, Ada", 13: "by Ada William"},
    "banks": {10: "Rivers", 12: "BANKS, Bea", 13: "by Bea Banks"},
    "river banks": {10: "River banks", 104: "Rivers & Sons"},
    "soil & water": {10: "Soils & water"},
    "eau et": {10: "Eau et forêts"},
    "air": {10: "La terre & l'air", 12: "R&D Unit"},
    "minerals": {10: "Vitamin & mineral deficiency", 12: "CARTER, Eve"},
    "vitamin e": {10: "Vitamin E deficiency"},
    "henry": {10: "Henry V", 12: "SMITH, V."},
    "congress": {10: "2º Congreso del siglo VI"},
    "siècle": {10: "Le VIe siècle"},
    "c++": {10: "Programming in C++11"},
    "c": {10: "C and C# for all"},
    "eric": {10: "Paludisme", 12: "MUGABO, Éric"},
    "rose": {10: "Épidémies", 12: ["MUGABO, Rose", "EKAMBI, Luc"], 17: "Agriculture"},
    "marie": {10: "Lacs", 12: "Marie Mugabo"},
    "kamanzi": {10: "Sols acides", 12: "KAMANZI, A."},
    "alice": {10: "Volcans", 12: "KAMANZI, Alice B."},
    "tolkien": {10: "Tales", 12: "TOLKIEN, John Ronald"},
    "dupont": {10: "Contes", 12: "DUPONT, J.-P."},
    "garcia": {10: "Cuentos", 12: "GARCÍA MÁRQUEZ, G."},
    "souza": {10: "Contos", 12: "SOUZA, J. de"},
    "silva": {10: "Poemas", 12: "SILVA, Pedro da"},
    "müller": {10: "Waldbau", 12: "MÜLLER, Jan"},
    "muller": {10: "Pot", 12: "MULLER, Tom"},
    "schroeder": {10: "Bodenkunde", 12: "SCHROEDER, Eva", 14: "1420 [1999]"},
}


@pytest.fixture(scope="module")
def records(shared_catalogue):
    return shared_catalogue(list(RECORDS.values()))


@pytest.mark.parametrize(
    ("typed", "fields", "expected"),
    [
        ("bank", "author", []),
        ("bank", "any title", ["river banks"]),
        ("river", "publisher", []),
        ("williams", "any author", []),
        ("soil and water", "any title", ["soil & water"]),
        ("soils y water", "any", ["soil & water"]),
        ("eau & forêt", "any title", ["eau et"]),
        ("terre et l'air", "any", ["air"]),
        ("r and d", "any author", ["air"]),
        ("vitamin e deficiency", "title", ["vitamin e"]),
        ("y water", "any", []),
        ("water and soil", "any", []),
        ("henry 5", "any title", ["henry"]),
        ("5", "any", []),
        ("smith 5", "any author", []),
        ("II congreso siglo 6", "any", ["congress"]),
        ("6e siècle", "any", ["siècle"]),
        ("c++", "any title", ["c++"]),
        ("C", "any", ["c"]),
        ("C++ OR C#", "any", ["c++", "c"]),
        ("vitamin c", "any", []),
        ("Mugabo, E.", "any author", ["eric"]),
        ("mugabo e", "any author", ["eric"]),
        ("R. Mugabo", "any author", ["rose"]),
        ("M. Mugabo", "any author", ["marie"]),
        ("Mugabo, E.", "title", []),
        ("J.R. Tolkien", "any author", ["tolkien"]),
        ("Tolkien, J. R., tales", "any", ["tolkien"]),
        ("Tolkien, J. X.", "any author", []),
        ("Aline Kamanzi", "any author", ["kamanzi"]),
        ("Kamanzi, Aline", "any author", ["kamanzi"]),
        ("Alice Kamanzi", "any author", ["kamanzi", "alice"]),
        ("Alice Berthe Kamanzi", "author", ["alice"]),
        ("Berthe Kamanzi", "any author", []),
        ("agriculture kamanzi", "any", []),
        ("kamanzi agronomie", "any", []),
        ("Jean-Pierre Dupont", "any author", ["dupont"]),
        ("Gabriel García Márquez", "any author", ["garcia"]),
        ("João de Souza", "any author", ["souza"]),
        ("P. da Silva", "any author", ["silva"]),
        ("mueller", "any author", ["müller"]),
        ("müller", "any author", ["müller", "muller"]),
        ("schröder", "any author", ["schroeder"]),
        ("poet", "any", []),
        ("1420", "date", ["schroeder"]),
        ("1400-1950", "date", []),
    ],
)
def test_a_row_finds_and_so_does_its_expression(records, typed, fields, expected):
    for field in fields.split():
        answer = records.get("/search.json", query_string={"q1": typed, "f1": field, "sort": "mfn"}).json
        found = [record["mfn"] for record in answer["records"]]
        assert [list(RECORDS)[mfn - 1] for mfn in found] == expected, field
        assert mfns(records, expr=answer["expression"], sort="mfn") == found


def test_a_long_row_is_widened_too_when_that_finds_a_record(catalogue):
    title = "Manejo dos solos nas microbacias do sul & norte no século XIX, parte V"
    client = catalogue([{10: title, 12: ["MUGABO, Éric", "KAMANZI, A."]}, {10: "As micro ondas nas bacias"}])
    typed = "Mugabo, E.; Alice Kamanzi. Manejo do solo nas micro bacias do sul e norte no século 19, parte 5"
    assert mfns(client, q1=typed) == [1]
    assert mfns(client, q1=f"{typed} ondas") == []


def test_other_forms_are_marked(catalogue):
    client = catalogue([{10: "Chevaux du XIXe en C++, والتاريخ हिन्दी et ensuite", 12: "MÜLLER, Éric"}])
    page = Page(client.get("/search", query_string={"q1": "cheval 19e c++ تاريخ हिंदी mueller"}))
    assert page.texts("mark") == ["MÜLLER", "Chevaux", "XIXe", "C++", "والتاريخ", "हिन्दी"]


@pytest.mark.parametrize("format", ["BIB", "COMPLET"])
def test_an_initial_marks_no_other_word(catalogue, format):
    client = catalogue([{10: "Eaux et étangs", 12: "MUGABO, Éric"}])
    assert set(Page(client.get("/search", query_string={"q1": "Mugabo, E.", "format": format})).texts("mark")) == {
        "MUGABO"
    }
