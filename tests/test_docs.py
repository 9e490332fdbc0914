"""The manual keeps up with the product."""

import re
import shutil
from contextlib import suppress
from pathlib import Path

import pytest
from werkzeug.exceptions import HTTPException

from opac.records.gizmo import read_gizmo

ROOT = Path(__file__).parent.parent
PAGES = {
    path: path.read_text("utf-8")
    for path in (ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md")))
}


def anchors(text):
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in re.findall("(?m)^#+ (.*)", text)}


def example(page, language):
    return re.search(rf"(?s)```{language}\n(.*?)```", PAGES[ROOT / "docs" / page])[1]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([\w./-]*)(?:#([\w-]+))?\)", PAGES[page]):
        target = (page.parent / name).resolve() if name else page
        assert target.is_file(), name
        assert not anchor or anchor in anchors(PAGES[target]), f"{name}#{anchor}"


def test_every_file_of_the_project_that_the_manual_names_exists():
    named = set(re.findall(r"`((?:opac|tests|benchmarks|windows)/[\w./-]*)`", "".join(PAGES.values())))
    assert len(named) > 10
    assert [name for name in named if "NAME" not in name and not (ROOT / name).exists()] == []


def test_the_readme_lists_every_page():
    assert [page.name for page in list(PAGES)[1:] if f"{page.name})" not in PAGES[ROOT / "README.md"]] == []


def test_every_route_is_documented(demo_app):
    """The manual has an example of each, such as `/record/main/1` or `/record/DATABASE/MFN`."""
    urls, documented = demo_app.url_map.bind(""), set()
    for path in re.findall(r"`(/[^`? ]*)", "".join(PAGES.values())):
        with suppress(HTTPException):
            rule, values = urls.match(path.replace("MFN", "1"), return_rule=True)
            documented |= {rule.rule, *values.values()}
    routes = {rule.rule for rule in demo_app.url_map.iter_rules()}
    assert (routes | {"print", "cards"}) - documented == set()


def test_the_python_example_runs(tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "demo", tmp_path / "demo")
    monkeypatch.chdir(tmp_path)
    exec(example("architecture.md", "python"), {})
    assert "002 L'économie du café au Rwanda" in capsys.readouterr().out


def test_the_gizmo_example_does_what_it_says(tmp_path):
    (tmp_path / "gizmo.txt").write_text(
        re.search("(?s)# One replacement.*?(?=```)", "".join(PAGES.values()))[0], "utf-8"
    )
    assert read_gizmo(tmp_path / "gizmo.txt").apply('<i>&eacute; ;"\u00a0') == "é;' "
