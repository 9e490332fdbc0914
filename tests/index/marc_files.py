"""Small MARC exports, written as rows such as `245 10$aTitle`, `001 text`, or `LDR nam` for leader positions 5 to 7."""

import os

import opac
from opac.records.marc import MarcField, marc_record, to_iso2709
from opac.refresh import index_jobs, refresh
from opac.settings import load_settings


def book(title, *rows):
    return [f"245 00$a{title}", *rows]


def write_marc(path, records):
    before = path.stat().st_mtime if path.exists() else 0
    path.write_bytes(b"".join(map(_as_bytes, records)))
    if before:  # so that the change is seen, however coarse the disk's clock
        os.utime(path, (before + 2, before + 2))


def _as_bytes(rows):
    leader, fields = "nam", []
    for row in sorted(rows, key=lambda row: row[:3]):
        tag, text = row[:3], row[4:]
        if tag == "LDR":
            leader = text
        elif tag < "010":
            fields.append(MarcField(tag, data=text))
        else:
            fields.append(MarcField(tag, text[:2], [(part[0], part[1:]) for part in text[3:].split("$")]))
    return to_iso2709(marc_record(1, f"00000{leader} a2200000   4500", fields))


def publish(folder, records, database=""):
    """Write or replace the folder's export, index it with --force, and return a client."""
    write_marc(folder / "main.mrc", records)
    settings = f"[opac]\nindex = index\nemail = a@b.example\n[database main]\npath = main.mrc\n{database}\n"
    (folder / "param.ini").write_text(settings, "utf-8")
    refresh(index_jobs(load_settings(folder))[0], print, force=True)
    return opac.create_app(folder).test_client()


def titles(client, q1="$", **parameters):
    """Return the titles that a search finds, by record number."""
    records = client.get("/search.json", query_string={"q1": q1, "size": 200, **parameters}).json["records"]
    return {record["mfn"]: record["title"] for record in records}
