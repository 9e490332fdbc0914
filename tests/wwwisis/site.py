"""A small WWWISIS application, written for one test."""

from functools import cached_property
from urllib.parse import urlencode

import opac
from opac.settings import load_settings
from opac.wwwisis.check import check_application
from tests.support import write_id

PROGRAM = "/wwwisis/wwwisis.exe/[in=param.in]"
BOOKS = [
    {10: "Café du Rwanda", 12: ["Uwera", "Keza"], 14: "1999"},
    {10: 'Thé & "café" <b> l\'an', 12: "Keza", 14: "2001"},
    {10: "Sorgho", 12: "Mugabo", 14: "1999"},
    {10: "Café, café", 12: "Keza"},
]
BASE = "ctttype=text/html\ndb=books.id\npft=f(mfn,1,0),' '\n"


class Site:
    """`parameters` follow BASE in param.in, unless `base` replaces it. `settings` go under [wwwisis]."""

    def __init__(self, server, parameters="", files=None, settings="", base=BASE):
        self.server, self.folder = server, server / "app"
        self.folder.mkdir(parents=True)
        write_id(self.folder / "books.id", BOOKS)
        write_id(self.folder / "users.id", [{10: "secret"}])
        given = {"param.in": base + parameters, "books.fst": "10 4 v10\n12 0 v12|%|\n", **(files or {})}
        for name, content in given.items():
            path = self.folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            if isinstance(content, list):
                write_id(path, content)
            else:
                path.write_bytes(content if isinstance(content, bytes) else content.encode())
        self.ini = server / "param.ini"
        self.ini.write_text(f"[opac]\nindex = app/index\n[wwwisis]\npath = app/param.in\n{settings}", "utf-8")

    @cached_property
    def client(self):
        return opac.create_app(self.ini).test_client()

    def post(self, *pairs, address=PROGRAM):
        return self.client.post(address, data=urlencode(pairs), content_type="application/x-www-form-urlencoded")

    def page(self, *pairs, **options):
        response = self.post(*pairs, **options)
        assert response.status_code == 200, response.text
        return response.text

    def check(self):
        """Errors and warnings, with files named from the application's folder."""
        lists = check_application(load_settings(self.ini))
        return [[line.replace("\\", "/").replace(f"{self.folder.as_posix()}/", "") for line in some] for some in lists]
