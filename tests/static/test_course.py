"""Each example of the course finds, in the demo, what its lesson says."""

import html
import re
from urllib.parse import parse_qsl, unquote_plus

import pytest

from opac.bundle import BUNDLE
from opac.text import fold

EXAMPLE = re.compile(r'<a class="try" href="\.\./search\?([^"]*)">.*?</a>(?:<span class="demo"> \((\d+))?')


def examples(name):
    text = (BUNDLE / "static" / name).read_text("utf-8")
    return [(html.unescape(query), count) for query, count in EXAMPLE.findall(text)]


@pytest.fixture(params=["fr", "en"])
def lesson(request, demo):
    """Gives, for a lesson, a function from one of its links to the records found, in order, by MFN."""

    def open_lesson(number):
        links = {
            fold(unquote_plus(query.removesuffix(f"&lang={request.param}"))): query
            for query, _ in examples(f"course-{number}.{request.param}.html")
        }

        def follow(link):
            answer = demo.get("/search.json", query_string=[("size", 200), *parse_qsl(links[fold(link)])]).json
            return {record["mfn"]: record for record in answer["records"]}

        return follow

    return open_lesson


def titles(records):
    return fold(" ".join(record["title"] for record in records.values()))


@pytest.mark.parametrize("name", sorted(path.name for path in (BUNDLE / "static").glob("course*.html")))
def test_each_example_finds_the_number_of_records_printed_beside_it(demo, name):
    printed = examples(name)
    assert printed
    assert [(query, str(demo.get(f"/search.json?{query}").json["total"])) for query, _ in printed] == printed


def test_choosing_terms(lesson):
    find = lesson(1)
    assert find("q1=nutrition Rwanda").keys() == find("q1=rwanda NUTRITION").keys()
    assert find("q1=malaria").keys() < find("q1=paludisme").keys()
    assert find("q1=nutrition&f1=title").keys() < find("q1=nutrition&f1=subject").keys()
    coffee = find("q1=café&f1=subject")
    assert find("q1=coffee").keys() < coffee.keys()
    assert {record["language_tags"][0] for record in coffee.values()} >= {"fr", "en"}


def test_truncation(lesson):
    find = lesson(2)
    assert find("q1=alimentation").keys() < find("q1=aliment$").keys() == find("q1=aliment*").keys()
    assert not re.search("ALIMENTS|ALIMENTAIRE", titles(find("q1=alimentation")))
    for link, words in {
        "q1=aliment$": ["ALIMENTS", "ALIMENTAIRE", "ALIMENTATION"],
        "q1=statisti$": ["STATISTICS", "STATISTIQUE"],
        "q1=mal$": ["MALARIA", "MALNUTRITION", "MALADIES"],
        'q1="tropical nutrition"': ["TROPICAL NUTRITION"],
        "q1=malnutri$&f1=title": ["MALNUTRITION"],
        "q1=thé$": [" THE HIGHLANDS"],
    }.items():
        assert all(word in titles(find(link)) for word in words), link
    assert "MALNUTRITION" not in titles(find("q1=nutri$&f1=title"))
    assert "Thérèse" in str(find("q1=thé$"))
    assert all("Thé" in record["subjects"] for record in find("q1=thé&f1=subject").values())


def test_operators_do_what_the_diagrams_show(lesson):
    find = lesson(3)
    nutrition, rwanda = find("q1=nutrition").keys(), find("q1=Rwanda").keys()
    assert find("q1=nutrition&op2=AND&q2=Rwanda").keys() == nutrition & rwanda
    assert find("q1=nutrition&op2=OR&q2=Rwanda").keys() == nutrition | rwanda
    assert find("q1=nutrition&op2=NOT&q2=Rwanda").keys() == nutrition - rwanda
    either = find("q1=nutrition&op2=OR&q2=erosion").keys()
    assert find("q1=erosion&op2=OR&q2=nutrition&op3=AND&q3=Rwanda").keys() == either & rwanda
    assert find("q1=Rwanda&op2=AND&q2=erosion&op3=OR&q3=nutrition").keys() == (either & rwanda) | nutrition


def test_fields_and_filters(lesson):
    find = lesson(4)
    anywhere, lake = find("q1=Kivu"), find("q1=Kivu&f1=title")
    assert all(("Kivu" in record["title"]) == (mfn in lake) for mfn, record in anywhere.items())
    assert all("Kivu" in anywhere[mfn]["publishers"][0] for mfn in anywhere.keys() - lake.keys())
    assert {record["year"] for record in find("q1=1990-1999&f1=date").values()} == set(range(1990, 2000))
    assert {record["shelfmarks"][0][:2] for record in find("q1=61&f1=shelfmark").values()} == {"61"}
    everything, theses = find("q1=nutrition"), find("q1=nutrition&type=THESE")
    assert theses.keys() == {mfn for mfn, record in everything.items() if record["type"] == "THESE"}
    assert find("q1=nutrition&type=THESE&decade=1990").keys() == {mfn for mfn in theses if theses[mfn]["year"] >= 1990}
    period = {mfn for mfn, record in everything.items() if 1985 <= record["year"] <= 1992}
    assert find("q1=nutrition&q2=1985-1992&f2=date").keys() == period
    assert all("en" in record["language_tags"] for record in find("q1=agriculture&language=en").values())


def test_formats_and_sorts(lesson):
    find = lesson(5)
    assert len({tuple(find(f"q1=erosion&format={format}")) for format in ("SIMPLIFIE", "BIB", "COMPLET")}) == 1
    for link, backwards in (("q1=nutrition&sort=newest", True), ("q1=agriculture&sort=oldest", False)):
        years = [record["year"] for record in find(link).values()]
        assert years == sorted(years, reverse=backwards)


def test_expressions(lesson):
    find = lesson(6)
    both, without = find("expr=nutrition * Rwanda").keys(), find("expr=nutrition ^ Rwanda").keys()
    assert find("expr=nutrition/(10)").keys() < find("expr=nutrition/(10,17)").keys() == both | without
    either = find("expr=nutrition + erosion")
    in_rwanda = {mfn for mfn, record in either.items() if "Rwanda" in record["subjects"]}
    assert find("expr=(erosion + nutrition) * Rwanda").keys() == in_rwanda
    assert find("expr=erosion + nutrition * Rwanda").keys() == either.keys() - without
    assert find("expr=nutrition (G) Rwanda").keys() == both
    assert {record["year"] // 10 for record in find("expr=nutrition * 198$/(14)").values()} == {198}
    theses = find("expr=(nutrition + agriculture)/(17) * THESE/(1)").values()
    assert all(one["type"] == "THESE" and {"Nutrition", "Agriculture"} & set(one["subjects"]) for one in theses)
