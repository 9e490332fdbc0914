"""What several test files need: small catalogues to search, and servers to visit."""

import os
import shutil
import threading
from contextlib import contextmanager, suppress
from html.parser import HTMLParser

import pytest
from waitress.server import create_server

LIBRARIES = """
[library centrale]
name = Centrale
expression = 10$/(2)

[library medicale]
name = Médicale
expression = 20$/(2)
"""


def write_id(path, records):
    """Each record is a list of (tag, text), or a dict whose values may be lists. They are numbered from 1."""
    lines = []
    for mfn, record in enumerate(records, 1):
        lines.append(f"!ID {mfn:07}")
        for tag, texts in record.items() if isinstance(record, dict) else record:
            lines += [f"!v{tag:03}!{text}" for text in ([texts] if isinstance(texts, str) else texts)]
    path.write_text("".join(f"{line}\n" for line in lines), "utf-8")
    return path


def write_site(folder, records, *, opac="", database="profile = unr", more=LIBRARIES):
    """A database and its settings. Gives the path of the settings."""
    write_id(folder / "main.id", records)
    text = f"[opac]\nindex = index\n{opac}\n[database main]\npath = main.id\n{database}\n{more}"
    (folder / "param.ini").write_text(text, "utf-8")
    return folder / "param.ini"


def mfns(client, **parameters):
    """The MFNs that a search finds, in order."""
    response = client.get("/search.json", query_string=parameters)
    assert response.status_code == 200, response.text
    return [record["mfn"] for record in response.json["records"]]


def program(*names):
    """The path of a program that a test needs. Without it the test is skipped, but never in CI."""
    search_path = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"])
    for name in names:
        if found := shutil.which(name, path=search_path):
            return found
    return (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")


@contextmanager
def served(app):
    """The app under waitress on a free loopback port. Gives its address, with no final slash."""
    server = create_server(app, host="127.0.0.1", port=0, asyncore_loop_timeout=0.05)
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    try:
        yield f"http://127.0.0.1:{server.effective_port}"
    finally:
        # Closed from its own thread, which is waiting on these sockets.
        with suppress(OSError):  # that thread may close the trigger before it is pulled
            server.trigger.pull_trigger(lambda: server.asyncore.close_all(server._map))
        thread.join(5)
        server.task_dispatcher.shutdown()


class Page(HTMLParser):
    """A page as a reader meets it: its text, its links and its elements."""

    def __init__(self, response):
        super().__init__()
        self.html, self.status = response.text, response.status_code
        self.elements, self._open, self._texts = [], [], []
        self.feed(self.html)
        self.text = " ".join("".join(self._texts).split())

    def handle_starttag(self, tag, attributes):
        element = {**dict(attributes), "tag": tag, "text": ""}
        self.elements.append(element)
        if tag not in ("input", "meta", "link", "br", "img", "hr"):
            self._open.append(element)
        if tag in ("p", "li", "dt", "dd", "div", "h1", "h2", "option"):
            self._texts.append(" ")

    def handle_endtag(self, tag):
        while self._open and self._open.pop()["tag"] != tag:
            pass

    def handle_data(self, data):
        for element in self._open:
            element["text"] += data
        if not any(element["tag"] in ("style", "title") for element in self._open):
            self._texts.append(data)

    def all(self, tag, **attributes):
        return [e for e in self.elements if e["tag"] == tag and all(e.get(k) == v for k, v in attributes.items())]

    def rows(self):
        """Each label of its description lists, in reading order, with its values."""
        rows = []
        for element in self.elements:
            if element["tag"] == "dt":
                rows.append((element["text"], []))
            elif element["tag"] == "dd":
                rows[-1][1].append(element["text"])
        return rows

    def texts(self, tag, **attributes):
        return [" ".join(element["text"].split()) for element in self.all(tag, **attributes)]

    def link(self, text):
        """The address of the first link whose text holds `text`, or None."""
        return next((a["href"] for a in self.all("a") if text in " ".join(a["text"].split())), None)
