"""Move an invented site with the habits of real ones: a cipar, ASP forms, sorting, a table for two code pages."""

import re
from urllib.parse import urlencode

import pytest

import opac
from opac.cli.check.formats import check_wwwisis
from opac.settings import load_settings
from tests.support import Page, write_id

OLD = r"C:\Inetpub\wwwroot\biblio\data"
CGI = """
'cipar=names.cip'/'uctab=upper.tab'/
'db=',(if v100^n='base' then v100^v fi)/
'bool=',(if v100^n='q' then mhu,v100^v,mhl fi)/
if s((if v100^n='sort' then v100^v fi))='' then 'pft=@',(if v100^n='show' then v100^v fi),'.pft'/
else "pft=ref(['"n9999,(if v100^n='base' then v100^v fi),"']val(v1^m),@"n9999,(if v100^n='show' then v100^v fi),
  '.pft,)'/ "freq='^k',mpu,v10,'^m',mfn"n9999/
fi
"""
FORM = """<% Dim base %><form action="cgi/www.exe/[in=search.in]"><input type=hidden name=who value="<%=user%>">
<select name=base><option value="books.id">Books<option value='theses.id'>Theses</select>
<select name=show><option selected value="short">Short<option>long</select></form>
<form action="cgi/www.exe/[in=loans.in]"><input name=base value="users.id"><input name=show value=staff></form>"""


def two_code_pages():
    """Return an upper-case table that folds DOS letters, and then ANSI letters at the same codes."""
    table = [ord(chr(code).upper()) if code < 128 else code for code in range(256)]
    for code_page in ("cp850", "cp1252"):
        for letter, capital in zip("áãçéóõúÁÃÇÉÓÕÚ", "AACEOOU" * 2, strict=True):
            table[letter.encode(code_page)[0]] = ord(capital)
    assert (table[163], table[250], table[233]) == (85, 85, 69)
    return " ".join(f"{code:03}" for code in table)


@pytest.fixture
def old_site(tmp_path):
    top = tmp_path / "copy"
    files = {
        "search.asp": FORM,
        "help.asp": "<% secret %>",
        "css/site.css": "p{}",
        "cgi/search.in": "ctttype=text/html\ncgi=@search.cgi\nprolog=@head.hdr\nepilog='</body>'",
        "cgi/search.cgi": CGI,
        "cgi/head.hdr": """'<link href="/biblio/css/site.css"><a href="[in=terms.in]"><a href="[in=loans.in]">'""",
        "cgi/terms.in": "cgi='cipar=names.cip'/'db=books.id'/'k1=A'\npft=v1",
        "cgi/loans.in": "cipar=names.cip\ndb=users.id\npft=v10\nfrom=1",
        **{f"cgi/edit{number}.in": "cipar=names.cip\ndb=books.id\npft=\nwrite=1\nread=1" for number in range(70)},
        "cgi/names.cip": "".join(f"{name}.*={OLD}\\{name}.*\n" for name in ("users", "books", "theses", "places")),
        "cgi/upper.tab": two_code_pages(),
        "cgi/short.pft": "'<p>',v10,'</p>'",
        "cgi/long.pft": "'<p>',v10,ref(['places']1,' in ',v1),'</p>'",
        "cgi/staff.pft": "'secret'",
        "data/books.fst": "10 4 v10",
        "data/books.l01": b"\1\0\0\0\2\0\1\0\0\0\0\0" + b"CAFE      \1\0\0\0\2\0\0\0" * 10,
        "data/places.mst": b"\xff" * 600,
    }
    for name, content in files.items():
        (top / name).parent.mkdir(parents=True, exist_ok=True)
        (top / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    titles = ["Zero de Júlio", "A canção de JÚLIO", "Camões e o café", "Jelio"]
    books = write_id(top / "data/books.id", [{10: title} for title in titles])
    books.write_bytes(books.read_text("utf-8").encode("cp850"))
    write_id(top / "data/theses.id", [{10: "Sorgo"}])
    write_id(top / "data/users.id", [{10: "secret"}])
    return top


def checked(path):
    return "\n".join(finding.message for finding in check_wwwisis(load_settings(path)))


@pytest.fixture
def moved(old_site, tmp_path):
    """The settings that the check printed, pasted into a file."""
    printed = checked(old_site / "cgi/search.in")
    path = tmp_path / "param.ini"
    path.write_text("[opac]\nindex = index\n" + printed[printed.index("\n[wwwisis]\n") :], "utf-8")
    return path


@pytest.fixture
def client(moved):
    return opac.create_app(moved).test_client()


def search(client, encoding="cp1252", **form):
    query = urlencode({"base": "books.id", "show": "short", "q": "$", **form}, encoding=encoding)
    return client.get(f"/biblio/cgi/www.exe/[in=search.in]?{query}")


def test_the_first_check_gives_one_line_for_each_cause(old_site):
    lines = checked(old_site / "cgi/search.in").splitlines()
    assert len(lines) < 30
    for cause in ("is outside the application", "db= is chosen", "pft= is chosen", "is refused", "are ASP pages"):
        assert sum(cause in line for line in lines) == 1, cause


def test_the_printed_settings_publish_only_what_the_public_form_uses(old_site, moved):
    settings = load_settings(moved)
    found = settings.wwwisis
    assert (found.folder, found.prefix, found.moved) == (old_site, "biblio", ((OLD, old_site / "data"),))
    assert (found.databases, found.formats) == (("books.id", "theses.id"), ("short.pft", "long.pft"))
    assert (found.parameter_files, found.key_length) == (("search.in", "terms.in"), 30)
    assert found.fst == (("theses", old_site / "data/books.fst"),)
    assert [database.path.name for database in settings.databases] == ["books.id"]
    # Nothing more is proposed, and only the damaged database is left to correct.
    assert re.fullmatch(r"[^\n]*places\.mst: [^\n]*", checked(moved))


def test_keys_of_sixty_characters_need_no_setting(old_site):
    (old_site / "data/books.l01").write_bytes(bytes(12) + b"CAFE            \1\0\0\0\2\0\0\0" * 10)
    assert "key_length" not in checked(old_site / "cgi/search.in")


def test_many_different_faults_are_cut_short(site):
    errors, _ = site("\n".join(f"gizmo=lost{number}" for number in range(80))).check()
    assert len(errors) < 25
    assert errors[-1].startswith(f"there are {81 - len(errors)} more")


def test_accents_are_found_although_the_table_folds_two_code_pages(client):
    for typed in ("Júlio", "JÚLIO", "julio"):
        assert Page(search(client, q=typed)).texts("p") == ["Zero de Júlio", "A canção de JÚLIO"], typed
    for typed in ("camões", "camoes", "CAFÉ"):
        assert Page(search(client, "utf-8", q=typed)).texts("p") == ["Camões e o café"], typed
    assert Page(search(client, q="jelio")).texts("p") == ["Jelio"]


def test_a_table_that_keeps_a_letter_still_keeps_it(site):
    table = " ".join(f"{ord(chr(code).upper()) if code < 128 or code == 241 else code:03}" for code in range(256))
    books = "!ID 1\n!v010!año\n!ID 2\n!v010!ano\n!ID 3\n!v010!café\n".encode("cp1252")
    app = site("uctab=u.tab\ncgi='bool=',mhu,v1", {"u.tab": table, "books.id": books}, "database_encoding = cp1252")
    assert [app.page(("^t1", typed)) for typed in ("año", "ano", "café")] == ["1 ", "2 ", "3 "]


def test_sorted_results_may_name_a_listed_database_and_format_and_no_other(client):
    titles = ["A canção de JÚLIO", "Camões e o café", "Jelio", "Zero de Júlio"]
    assert Page(search(client, sort=1)).texts("p") == titles
    assert Page(search(client, sort=1, show="SHORT", base="theses.id")).texts("p") == ["Sorgo"]
    for show in ("staff", "short.pft,'x',@short", "short.pft v10 @short", "../cgi/short", "books.id", "short'"):
        assert search(client, sort=1, show=show).status_code == 403, show


def test_hits_are_sorted_across_pages_and_their_format_sees_the_request(site):
    lines = "bool=$\nh1=2\ncount=2\ncgi=''\npft=ref(val(v1^m),v2001,v1001,'/',v1002,' ',v10.6,';')\nfreq="
    assert site(f"{lines}v10,'^m',mfn").page(("^t2001", "#")) == "#2/4 Café, ;#3/4 Sorgho;"
    # With several lines for a record, the page's records are listed under each of their lines.
    assert site(f"{lines}(v12,'^m',mfn/)").page() == "1/4 Thé &amp; ;2/4 Sorgho;"


def test_a_listed_format_is_not_taken_for_a_listed_database(site):
    cgi = """from=1\nto=1\ncgi="pft=ref(['"n9999,v1,"']1,v10)"n9999"""
    app = site(cgi, {"other.in": "db=users.id"}, "databases = books.id\nformats = users.id")
    assert app.page(("^t1", "books.id")) == "Café du Rwanda"
    for name in ("users.id", "books.id']1,v12),ref(['books.id"):
        assert app.post(("^t1", name)).status_code == 403, name


def test_the_fst_setting_names_one_for_all_or_for_one_database(site):
    files = {"other.fst": "12 0 v12|%|"}
    assert site("db=users.id\nbool=secret", files, "fst = app/books.fst").page() == "1 "
    assert site("bool=sorgho", files, "fst = app/other.fst").page() == "3 "
    assert site("bool=sorgho+uwera", files, "fst = BOOKS -> app/other.fst").page() == "1 "


def test_a_damaged_side_database_is_named_and_the_records_still_show(client, old_site, caplog):
    page = Page(search(client, show="long", q="jelio"))
    title, notice = page.texts("p")
    assert (page.status, title.startswith("Jelio")) == (200, True)
    assert notice.startswith("The database “places” cannot be read: places.mst: ")
    assert old_site.name not in page.html
    assert "places.mst" in caplog.text


def test_one_damaged_catalogue_of_several_is_named_and_the_others_answer(site):
    app = site("cgi='db=',v1\nfrom=1\nto=1", {"old.mst": b"\xff" * 600}, "databases = books.id, old")
    assert app.page(("^t1", "books.id")) == "1 "
    page = Page(app.post(("^t1", "old")))
    assert (page.status, "The database “old” cannot be read" in page.text) == (500, True)


def test_our_form_replaces_the_asp_form_and_no_asp_source_is_served(client):
    for path in ("/biblio/", "/biblio/SEARCH.asp?id=1"):
        assert Page(client.get(path, follow_redirects=True)).all("input", name="q1"), path
    page = Page(client.get("/biblio/help.asp"))
    assert (page.status, "does not run here" in page.text, "secret" in page.html) == (404, True, False)


@pytest.mark.parametrize(
    ("text", "encoding", "site_encoding"),
    [
        ("Ficha bibliográfica „", "cp1252", "cp1252"),
        ("<td>\xa0\xa0\xa0<b>", "cp1252", "cp1252"),
        ("Nº de leitor:\xa0\xa0", "cp1252", "cp1252"),
        ("INFORMAÇÃO ÚTIL", "cp850", "cp850"),
        ("guião gráfico", "cp850", "cp1252"),
    ],
)
def test_a_format_with_few_accents_is_read_like_the_sites_other_files(site, text, encoding, site_encoding):
    other = "'Não há publicações.\xa0Nº da coleção, título, período. INFORMAÇÃO ÚTIL'".encode(site_encoding)
    app = site("prolog=@one.pft", {"one.pft": f"'{text}'".encode(encoding), "a.pft": other, "b.hdr": other})
    assert app.page() == text
