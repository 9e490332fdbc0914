"""Sample files, and builders that write each format without the code under test."""

import io
import json
import struct
import zipfile
from pathlib import Path

from opac.records.database import open_database
from opac.records.record import Record

ROOT = Path(__file__).parents[2]
LAYOUTS = ROOT / "tests/data/layouts"


def json_lines(path):
    return [json.loads(line) for line in path.read_bytes().splitlines()]


def expected_records(name):
    return [Record(each["mfn"], [tuple(field) for field in each["fields"]]) for each in json_lines(LAYOUTS / name)]


def read_with_losses(path, encoding=None):
    losses = []
    return list(open_database(path, encoding).records(losses.append)), losses


def saved(path, data):
    path.write_bytes(data)
    return path


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def write_master(path, records, xrf=True):
    """A packed master file of lists of (tag, bytes). Returns where each record starts."""
    body, starts = bytearray(64), []
    for mfn, fields in enumerate(records, 1):
        if len(body) % 512 > 498:
            body += bytes(-len(body) % 512)
        starts.append(len(body))
        directory = data = b""
        for tag, text in fields:
            directory += struct.pack("<HHH", tag, len(data), len(text))
            data += text
        data += b" " * (len(data) % 2)
        base = 18 + len(directory)
        body += struct.pack("<ih6xHHH", mfn, base + len(data), base, len(fields), 0) + directory + data
    struct.pack_into("<iiiHH", body, 0, 0, len(records) + 1, len(body) // 512 + 1, len(body) % 512 + 1, 0)
    path.write_bytes(body + bytes(-len(body) % 512))
    if xrf:
        pointers = [(start // 512 + 1) * 2048 + start % 512 for start in starts] + [0] * (-len(starts) % 127)
        blocks = (struct.pack("<128i", at // 127 + 1, *pointers[at : at + 127]) for at in range(0, len(pointers), 127))
        path.with_suffix(".xrf").write_bytes(b"".join(blocks))
    return starts


def marc_bytes(*fields, coding=b"a"):
    """One ISO 2709 record from fields such as b"24510$aTitle"."""
    directory = data = b""
    for field in fields:
        text = field[3:].replace(b"$", b"\x1f").replace(b"\x1b\x1f", b"\x1b$") + b"\x1e"
        directory += field[:3] + b"%04d%05d" % (len(text), len(data))
        data += text
    base = 25 + len(directory)
    return b"%05dnam %s22%05d a 4500" % (base + len(data) + 1, coding, base) + directory + b"\x1e" + data + b"\x1d"


def marc_file(count):
    return b"".join(marc_bytes(b"001%d" % n, "24510$aÉté %d$cAnon.".encode() % n) for n in range(1, count + 1))


def xml_record(title):
    field = f'<datafield tag="245" ind1="1" ind2="0"><subfield code="a">{title}</subfield></datafield>'
    return f"<record><leader>00000nam a2200000 a 4500</leader>{field}</record>\n"


def xml_file(*titles):
    return '<collection xmlns="http://www.loc.gov/MARC21/slim">\n' + "".join(map(xml_record, titles)) + "</collection>"
