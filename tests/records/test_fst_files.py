import pytest

from opac.index.fst_files import read_stopwords
from tests.records.samples import saved


@pytest.mark.parametrize("text", ["DE\r\nLA\r\nL'\r\n", "DE, LA, L'", "DE,LA;L'\n", '"DE", "LA", "L\'"', "DE\tLA L'"])
def test_stop_words_may_be_listed_on_one_line(text, tmp_path):
    assert read_stopwords(saved(tmp_path / "a.stw", text.encode()), "cp850") == ["DE", "LA", "L'"]
