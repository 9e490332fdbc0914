import pytest

from opac.records.language_codes import marc_language_code


@pytest.mark.parametrize(
    ("tag", "code"),
    {"fr": "fre", "fra": "fre", "fre": "fre", "tl": "tgl", "bh": "bih", "fil": "fil", "yue": "chi", "cgg": ""}.items(),
)
def test_only_codes_of_the_marc_list_are_given(tag, code):
    assert marc_language_code(tag) == code
