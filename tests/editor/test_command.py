"""`opac edit`, up to the point at which it serves."""

import pytest
from click.testing import CliRunner

from opac.cli import edit
from tests.editor.cataloguer import book, retitled, visit
from tests.support import write_id


@pytest.fixture
def run(monkeypatch, tmp_path):
    """Gives the command's result, with the `page` that it would serve and the `address` that it listens on."""
    monkeypatch.chdir(tmp_path)

    def running(*arguments):
        seen = {}

        def serve(app, sockets, **options):
            with sockets[0]:
                seen.update(page=visit(app.test_client()), address=[each.getsockname()[0] for each in sockets])

        monkeypatch.setattr(edit, "run_server", serve)
        try:
            result = CliRunner().invoke(edit.command, [*map(str, arguments), "--port", "0"], catch_exceptions=False)
        except edit.OpacError as error:
            return str(error)
        vars(result).update(seen)
        return result

    return running


def test_it_listens_on_loopback_and_remembers_a_new_files_profile(run):
    first = run("books.iso", "--profile", "UNR")
    assert (first.address, "Starting a new file" in first.output) == (["127.0.0.1"], True)
    assert "0 records (ISIS ISO 2709, utf-8, profile unr)" in run("books.iso").output


@pytest.mark.parametrize("name", ["unr.mst", "unr", "unr.id"])
def test_a_master_file_is_left_alone_and_the_way_to_a_copy_is_explained(run, tmp_path, name):
    from opac.bundle import BUNDLE

    for suffix in (".mst", ".xrf"):
        (tmp_path / f"unr{suffix}").write_bytes((BUNDLE / "demo" / f"unr{suffix}").read_bytes())
    write_id(tmp_path / "unr.id", [{10: "Riz"}])
    assert f'opac convert "{tmp_path / name}" "{tmp_path / "unr.iso"}"' in run(name)
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["a.mrc", "--profile", "unimark"], "did you mean 'unimarc'"),
        (["a.mrc", "--encoding", "klingon"], "unknown encoding"),
        (["a.mrc", "--url", "library.example"], "expected a URL"),
        (["a.mrc", "--authorities", "names.mrc"], "names.mrc: no such file"),
        (["nowhere/a.mrc"], "no such folder"),
        (["a.mst"], "no such file"),
    ],
)
def test_a_mistake_is_named_and_not_remembered(run, arguments, message):
    assert message in run(*arguments)
    assert "profile marc21" in run("a.mrc").output


@pytest.mark.parametrize("named", ["books.mrc", "param.ini"])
def test_the_sites_settings_decide_what_readers_will_see(run, tmp_path, named):
    (tmp_path / "books.mrc").write_bytes(book(1, "Riz", b"300   $aGift"))
    (tmp_path / "param.ini").write_text("[database main]\npath = books.mrc\nprivate = 300\nhide = v300\n", "utf-8")
    public, _, tagged = retitled(run(named).page.follow("Edit"), "Mil").text.partition("All its fields")
    assert ("Hidden from readers" in public, "Gift" in public, "Gift" in tagged) == (True, False, True)
