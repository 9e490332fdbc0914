"""What a library hides from its catalogue is hidden from its WWWISIS pages too."""

import pytest

from opac.settings import load_settings
from opac.web.app import assemble
from tests.wwwisis.site import PROGRAM

SECTION = "[database main]\npath = app/books.id\n"
EVERY_ROUTE = {
    "search": "bool=$\npft=v10,v12",
    "range": "from=1\npft=v10,v12",
    "keys": "k1=A\npft=v1,' '",
    "counts": "from=1\nfreq=v10/(v12/)\npft=v1",
    "ref": "from=1\npft=ref(3,v10),ref(1,v10,v12),ref(l('sorgho'),v10)",
}


@pytest.mark.parametrize("parameters", EVERY_ROUTE.values(), ids=EVERY_ROUTE)
def test_hidden_records_and_private_fields_of_the_same_file_reach_no_page(site, parameters):
    def shown(settings):
        page = site(parameters, settings=settings).page().lower()
        return [word for word in ("rwanda", "sorgho", "uwera") if word in page]

    assert shown(SECTION) == ["rwanda", "sorgho", "uwera"]
    assert shown(f"{SECTION}private = 12\nhide = if v10:'Sorgho' then 'x' fi") == ["rwanda"]


def test_a_private_subfield_is_removed(site):
    app = site("from=1\npft=v12", {"books.id": [{12: "^aKeza^xsecret"}]}, f"{SECTION}private = 12^x")
    assert app.page() == "^aKeza"


def test_a_record_whose_leader_says_deleted_is_hidden_with_no_setting(site):
    assert site("bool=$", {"books.id": [{10: "one", 3005: "d"}, {10: "two", 3005: "n"}]}).page() == "2 "


def test_an_index_built_before_a_rule_is_not_served(site):
    app = site("from=1\npft=v12", settings=SECTION)
    assert "Uwera" in app.page()
    app.ini.write_text(app.ini.read_text("utf-8") + "private = 12\n", "utf-8")
    without_rebuild = assemble(load_settings(app.ini)).test_client()
    assert [client.get(PROGRAM).status_code for client in (app.client, without_rebuild)] == [503, 503]
