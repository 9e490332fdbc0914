"""Use the editor's forms as a browser would, without the cost of one."""

import os
import re
from html.parser import HTMLParser
from pathlib import Path

from werkzeug.datastructures import MultiDict

from opac.editor.app import create_editor
from opac.editor.editor import Editor
from opac.records import iso2709
from opac.settings import load_settings
from tests.support import Page


def editor_app(path, url="", **database):
    # One folder for the compiled templates saves each test from compiling them.
    settings = load_settings(path)._replace(index_folder=Path(os.environ["XDG_CACHE_HOME"]))
    return create_editor(Editor(settings.databases[0]._replace(**database)), settings, url)


def iso(fields, leader=b"00000nam  2200000   450 "):
    """A MARC record. Each field is written as b"200 1 $aTitle"."""
    pairs = [(field[:3], field[4:].replace(b"$", b"\x1f")) for field in fields]
    return iso2709.assemble(leader, pairs, b"\x1e", b"\x1d")


def isis(fields, line_end=b"\r\n"):
    record = iso2709.assemble(b"0" * 20 + b"4500", [(field[:3], field[4:]) for field in fields], b"#", b"#")
    return iso2709.in_lines(record, line_end)


def stored(path):
    """The fields of each record in the file, written as for `iso`."""
    records = iso2709.records_in(path.read_bytes())
    return [[tag + b" " + data.replace(b"\x1f", b"$") for tag, data in record.fields] for record in records]


class Sheet(HTMLParser):
    """A page, with the controls of its forms. `sheet["200", "Title"]` is a control, by its tag and its label."""

    def __init__(self, client, response):
        super().__init__()
        self.client, self.response, self.status = client, response, response.status_code
        self.page = Page(response)
        self.text, self.controls, self.buttons = self.page.text, [], []
        self._tag, self._label, self._into, self._action = "", {"label": ""}, None, None
        self.feed(response.text)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "datalist":
            self.controls.append({"field": "", "named": {"label": ""}, "form": None, "value": "", "options": {}})
        if tag == "form":
            self._action = given
        elif tag == "legend":
            self._tag = self._into = {"label": ""}
        elif tag == "label":
            self._label = self._into = {"label": ""}
        elif tag in ("input", "select", "textarea", "button"):
            control = {"label": "", "value": None if tag == "select" else "", **given, "form": self._action}
            control |= {"field": self._tag, "named": self._label, "options": {}}
            (self.buttons if tag == "button" else self.controls).append(control)
            self._into = control if tag in ("textarea", "button") else None
        elif tag == "option" and (self.controls[-1]["value"] is None or "selected" in given):
            self.controls[-1]["value"] = given["value"]
        if tag == "option":
            self._into = self.controls[-1]["options"].setdefault(given["value"], {"label": ""})

    def handle_endtag(self, tag):
        if tag == "textarea":
            self._into["value"] = self._into["label"].replace("\n", "\r\n")
        if tag in ("legend", "label", "textarea", "button", "option"):
            self._into = None
        if tag == "label":
            self._label = {"label": ""}

    def handle_data(self, data):
        if self._into is not None:
            self._into["label"] += data

    def _in_field(self, things, tag):
        return [thing for thing in things if not tag or (thing["field"] and thing["field"]["label"].split()[-1] == tag)]

    def control(self, tag, label, occurrence=0):
        pattern = rf"{re.escape(label)}( \w)?"
        found = self._in_field(self.controls, tag)
        return [each for each in found if re.fullmatch(pattern, " ".join(each["named"]["label"].split()))][occurrence]

    def __getitem__(self, place):
        return self.control(*place)["value"]

    def __setitem__(self, place, text):
        control = self.control(*place)
        choices = {option["label"].rpartition(" (")[0]: code for code, option in control["options"].items()}
        control["value"] = choices[text] if choices and text else text

    def problem(self, *place):
        """The message beside a control."""
        return "".join(self.page.texts("p", id=self.control(*place).get("aria-describedby", "none")))

    def press(self, label, tag="", occurrence=0):
        button = [each for each in self._in_field(self.buttons, tag) if label in each["label"]][occurrence]
        sent = [each for each in self.controls if each["form"] is button["form"] and "name" in each]
        sent = [each for each in sent if each.get("type") != "checkbox" or "checked" in each]
        data = MultiDict([(each["name"], each["value"]) for each in (*sent, button) if "name" in each])
        if button["form"].get("method") != "post":
            response = self.client.get(button["form"]["action"], query_string=data)
            return Sheet(self.client, response) if response.mimetype == "text/html" else response
        return Sheet(self.client, self.client.post(button["form"]["action"], data=data, follow_redirects=True))

    def follow(self, text, occurrence=0):
        links = [link for link in self.page.all("a") if text in link["text"]]
        return visit(self.client, links[occurrence]["href"])


def visit(client, url="/"):
    return Sheet(client, client.get(url))


def book(number, title, *more):
    """A UNIMARC record."""
    general = b"100   $a20200101d1999    u  y0frey50      ba"
    return iso([b"001 %d" % number, general, b"200 1 $a" + title.encode(), *more])


def retitled(sheet, title, tag="200"):
    sheet[tag, "Title"] = title
    return sheet.press("Save")
