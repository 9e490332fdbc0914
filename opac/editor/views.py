"""The editor's pages. Each runs with the file locked, and a change redirects to a page that shows it."""

import base64
import hashlib
import json
import re
import secrets
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

from flask import Response, abort, current_app, redirect, request
from werkzeug.utils import secure_filename

from opac.editor import exchange, headings
from opac.editor.editor import Editor
from opac.editor.pick_lists import control
from opac.editor.preview import display
from opac.editor.record_file import CHANGED, Edit, Entry, searchable
from opac.editor.saving import checked_record, is_unchanged
from opac.editor.worksheet import Worksheet
from opac.errors import N_, OpacError, RequestError
from opac.formats.entries import marc_label
from opac.records.language_codes import marc_language_code
from opac.web.state import RequestState

PAGE = 20
ACTIONS = {
    "new": N_("Added"),
    "edit": N_("Corrected"),
    "delete": N_("Deleted"),
    "import": N_("Imported"),
    "restore": N_("Restored"),
    "undo": N_("Undone"),
}


def _editor() -> Editor:
    editor: Editor = current_app.extensions["editor"]
    return editor


def _render(template: str, status: int = 200, **values: Any) -> Response:
    editor = _editor()
    done = editor.file.history.steps(request.args.get("done", 0, type=int))
    shared = {"editor": editor, "display": partial(display, editor)}
    values |= shared | {"token": current_app.extensions["token"], "done": done, "ACTIONS": ACTIONS}
    return RequestState.current().render(f"editor/{template}.html", status, **values)


def _redirect(path: str, **parameters: object) -> Any:
    return redirect(RequestState.current().addresses.page(path, **parameters), 303)


def _explained(error: OpacError) -> str:
    """Return an error's message, translated if it can be."""
    if isinstance(error, RequestError):
        return RequestState.current().translate(error.message) % error.values
    return str(error)


def _entry(key: str) -> Entry:
    """Return the record. A link may lead to a later version, but a change needs the very version that was seen."""
    file = _editor().file
    entry = file.entries.get(key) if request.method == "POST" else file.current(key)
    if entry is None:
        raise RequestError(CHANGED, status=409 if request.method == "POST" else 404)
    return entry


def _found() -> list[Entry]:
    words = re.findall(r"\w+", searchable(request.args.get("q", "")))
    return [entry for entry in _editor().file.entries.values() if all(word in entry.searched_text for word in words)]


def _start() -> int:
    return min(max(0, request.args.get("start", 0, type=int)), 10**9)


def records() -> Response:
    found, start = _found()[::-1], _start()
    page: dict[str, Any] = {"entries": found[start : start + PAGE], "start": start, "size": PAGE, "total": len(found)}
    return _render("list", q=request.args.get("q", ""), downloads=exchange.DOWNLOADS, **page)


def record(key: str) -> Response:
    entry, file = _entry(key), _editor().file
    versions = [(step, Entry(step.old_data, file.codec)) for step in file.history.earlier_versions(entry.key)]
    return _render("record", entry=entry, versions=versions, remark=request.args.get("remark"))


def new() -> Response:
    sheet = _editor().worksheet(None)
    sheet.open(request.args.get("kind", ""), _language())
    sheet.make_new(_language())
    return _show(sheet, _hidden(None, ""))


def edit(key: str, mode: str) -> Response:
    entry = _entry(key)
    sheet = _editor().worksheet(entry)
    sheet.open(_editor().describe(entry).type, _language())
    if mode == "copy":
        sheet.make_new(_language())
    return _show(sheet, _hidden(entry, entry.key if mode == "edit" else ""))


def _language() -> str:
    return marc_language_code(RequestState.current().language)


def _hidden(original: Entry | None, replaces: str) -> dict[str, str]:
    """Return what a worksheet carries besides its boxes."""
    data = base64.b64encode(original.data if original else b"").decode()
    return {"original": data, "replaces": replaces, "seen": _editor().file.loaded_version, "id": secrets.token_hex(8)}


def _show(sheet: Worksheet, hidden: dict[str, str], status: int = 200, **values: Any) -> Response:
    state, editor = RequestState.current(), _editor()

    def label(tag: str) -> str:
        if tag == "LDR":
            return state.translate("Leader")
        own = sheet.field_layout(tag)["label"]
        if not own and tag.isdecimal() and not sheet.is_plain:
            own = marc_label(int(tag), editor.profile.labels, sheet.layout.flavour, str)
        # The tag stands beside the label, so "Field 995" would say it twice.
        is_unlabelled = not own or re.fullmatch(r"Field \d+", own)
        return state.translate("Field") if is_unlabelled else state.translate(own)

    kinds = {kind: row.tag for row in reversed(sheet.rows) if (kind := sheet.field_layout(row.tag)["authority"])}
    suggestions = {kind: headings.suggestions(editor, tag) for kind, tag in kinds.items()}
    values |= {"label": label, "control": partial(control, _=state.translate, language=state.language)}
    return _render("worksheet", status, sheet=sheet, hidden=hidden, suggestions=suggestions, **values)


def submit() -> Any:
    """Save a worksheet, or show it again with what one of its buttons asked for."""
    editor, form = _editor(), request.form
    hidden = {name: form[name] for name in ("original", "replaces", "seen", "id")}
    action, _, argument = form.get("action", "save").partition(" ")
    try:
        data = base64.b64decode(hidden["original"])
        sheet = editor.worksheet(Entry(data, editor.file.codec) if data else None)
        sheet.read(form)
        if action not in ("save", "force", "replace"):
            return _show(sheet, hidden, error=_rearrange(sheet, action, argument))
    except (ValueError, IndexError, StopIteration):
        abort(400)
    if action == "replace":  # after a conflict: the other person's version, or with no key a new record
        hidden["replaces"] = argument
    try:
        return _save(sheet, hidden, action == "force")
    except OpacError as error:
        return _show(sheet, hidden, getattr(error, "status", 500), error=_explained(error))


def _rearrange(sheet: Worksheet, action: str, argument: str) -> str:
    """Add or remove a field or a subfield, or look up a heading. Return an error message, or ""."""
    _, form = RequestState.current().translate, request.form
    if action == "field":
        tag = (form["tag"].strip() or form["known tag"]).zfill(3)
        if not re.fullmatch("(?!000)[0-9]{3}", tag) or (sheet.layout.is_marc and tag == "001"):
            return _("Choose a field, or type a tag of up to three digits. A MARC record gets its 001 by itself.")
        sheet.add_row(tag, _language())
        return ""
    place, _space, heading = argument.partition(" ")
    row = sheet.rows[int(place)]
    if action == "more":
        sheet.add_row(row.tag, _language(), after=row)
    elif action == "subfield":
        code = (form[f"code {place}"].strip() or form.get(f"known code {place}", "")).lower()
        if not re.fullmatch("[a-z0-9]", code):
            return _("Choose a subfield, or type its letter or digit.")
        sheet.focus = sheet.add_box(row, code)
    elif action == "remove":
        sheet.remove_row(row)
    elif action == "find":
        row.headings = headings.matching(_editor(), row)
    elif action == "use":
        sheet.fill(row, [(str(code), str(text)) for code, text in json.loads(heading)])
    return ""


def _save(sheet: Worksheet, hidden: dict[str, str], ignores_warnings: bool) -> Any:
    editor, file = _editor(), _editor().file
    # A double click, or a browser that sends the form again, must not save twice.
    saved, fingerprint = current_app.extensions["saved"], hashlib.sha256(repr(request.form).encode()).digest()
    file.refresh()
    if fingerprint in saved and saved[fingerprint][0] in file.entries:
        return _redirect(f"record/{saved[fingerprint][0]}", done=saved[fingerprint][1])
    key = hidden["replaces"]
    old = file.entries.get(key)
    if key and old is None:
        theirs = file.current(key) or _with_same_number(sheet)
        return _show(sheet, hidden, 409, error=RequestState.current().translate(CHANGED), conflict=[theirs])
    if old and old.data == base64.b64decode(hidden["original"]) and is_unchanged(sheet):
        return _redirect(f"record/{key}", remark="unchanged")
    entry, has_warnings = checked_record(editor, sheet, old is None, RequestState.current().translate)
    if entry is None or (has_warnings and not ignores_warnings):
        return _show(sheet, hidden, 422, can_force=entry is not None)
    change = file.change("edit" if old else "new", [Edit(old, entry, editor.describe(entry).title)])
    saved[fingerprint] = entry.key, change
    remark = "" if hidden["seen"] == file.loaded_version else "merged"
    return _redirect(f"record/{entry.key}", done=change, remark=remark)


def _with_same_number(sheet: Worksheet) -> Entry | None:
    """Return the MARC record that has the worksheet's 001. The history does not know what other programs changed."""
    numbers = [row.boxes[0].text.strip() for row in sheet.rows if row.tag == "001" and sheet.layout.is_marc]
    entries = _editor().file.entries.values()
    return next((entry for entry in entries if entry.control_number and entry.control_number in numbers), None)


def delete(key: str) -> Any:
    editor, entry = _editor(), _entry(key)
    return _redirect("", done=editor.file.change("delete", [Edit(entry, None, editor.describe(entry).title)]))


def restore(key: str) -> Any:
    editor, entry = _editor(), _entry(key)
    versions = {step.old_key: step.old_data for step in editor.file.history.earlier_versions(key)}
    earlier = Entry(versions.get(request.form["version"]) or abort(404), editor.file.codec)
    change = editor.file.change("restore", [Edit(entry, earlier, editor.describe(earlier).title)])
    return _redirect(f"record/{earlier.key}", done=change)


def history() -> Response:
    start = _start()
    return _render("history", changes=_editor().file.history.changes(start, PAGE + 1), start=start, size=PAGE)


def undo() -> Any:
    file = _editor().file
    edits = []
    for step in file.history.steps(request.form.get("change", 0, type=int)):
        now = file.entries.get(step.new_key)
        if (step.new_key and not now) or (not step.new_key and file.current(step.old_key)):
            message = N_("This cannot be undone, because “%(title)s” has changed since. See its earlier versions.")
            raise RequestError(message, status=409, title=step.title)
        earlier = Entry(step.old_data, file.codec) if step.old_key else None
        edits.append(Edit(now, earlier, step.title, step.previous_key))
    change = file.change("undo", edits or abort(404))
    return _redirect(f"record/{edits[0].new.key}" if len(edits) == 1 and edits[0].new else "", done=change)


def download() -> Response:
    editor, chosen = _editor(), exchange.DOWNLOADS.get(request.args.get("for", "")) or abort(404)
    entries = [_entry(key) for key in reversed(request.args.getlist("r"))] or _found()
    losses: list[str] = []
    line_end = b"\r\n" if "Windows" in request.user_agent.string else b"\n"  # CISIS on Linux cannot read CRLF
    data = exchange.exported(editor, entries, chosen, line_end, losses.append)
    if losses and "anyway" not in request.args:
        return _render("download", losses=Counter(losses), parameters=list(request.args.items(multi=True)))
    response = Response(data, mimetype="application/octet-stream")
    name = (secure_filename(editor.file.path.stem) or "records") + (".mrc" if chosen.target == "marc" else ".iso")
    response.headers.set("Content-Disposition", "attachment", filename=f"export-{name}")
    return response


def upload() -> Response:
    """Read the files that were sent, and show what importing them would do."""
    editor, sent = _editor(), [file for file in request.files.getlist("file") if file.filename]
    if not sent:
        return _render("import")
    losses: list[str] = []
    with tempfile.TemporaryDirectory() as folder:
        # One name for all, so that a master file finds its .xrf and its .fdt.
        paths = [Path(folder, secure_filename("records" + Path(file.filename or "").suffix.lower())) for file in sent]
        for file, path in zip(sent, paths, strict=True):
            file.save(path)
        mains = [path for path in paths if path.suffix not in (".xrf", ".fdt")]
        try:
            if len(mains) != 1:
                raise RequestError(N_("Choose one file of records, with its .xrf and .fdt if it has them."))
            entries = exchange.read_import(editor, mains[0], request.form.get("encoding") or None, losses.append)
        except OpacError as error:
            message = _explained(error)
            for file, path in zip(sent, paths, strict=True):
                message = message.replace(str(path), file.filename or "")
            return _render("import", 400, error=message)
    waiting, name = current_app.extensions["imports"], secrets.token_hex(8)
    for oldest in list(waiting)[:-2]:
        del waiting[oldest]
    duplicates = exchange.likely_duplicates(editor, entries)
    waiting[name] = entries, duplicates
    counted = Counter(loss.removeprefix(f"{mains[0]}: ") for loss in losses)
    return _render("import", name=name, entries=entries, duplicates=duplicates, losses=counted)


def confirm_import(name: str) -> Any:
    editor, waiting = _editor(), current_app.extensions["imports"]
    if name not in waiting:
        raise RequestError(N_("This import is finished, or has expired. Look at the history."), status=409)
    entries, duplicates = waiting[name]
    ticked = range(len(entries)) if "all" in request.form else request.form.getlist("also", type=int)
    chosen = [entry for place, entry in enumerate(entries) if place not in duplicates or place in ticked]
    change = editor.file.change("import", exchange.additions(editor, chosen)) if chosen else 0
    del waiting[name]
    return _redirect("", done=change)


ROUTES: tuple[tuple[Any, ...], ...] = (
    ("/", records),
    ("/new", new),
    ("/record/<key>", record),
    ("/record/<key>/<any(edit, copy):mode>", edit),
    ("/worksheet", submit, "POST"),
    ("/record/<key>/delete", delete, "POST"),
    ("/record/<key>/restore", restore, "POST"),
    ("/history", history),
    ("/undo", undo, "POST"),
    ("/download", download),
    ("/import", upload, "GET", "POST"),
    ("/import/<name>", confirm_import, "POST"),
)
