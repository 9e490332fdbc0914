"""Read an index of release 0.1.1, so that its records keep their OAI-PMH datestamps.

A record's date normally changes with its Description. A new release may describe an untouched record better, and that
alone should not make the record look edited.
"""

import json
import sys
from array import array
from collections.abc import Mapping
from pathlib import Path

from opac.index.blobs import BlobFile
from opac.index.build.base import BASE
from opac.index.build.extract import source_digest
from opac.index.generations import complete_generations
from opac.index.record_store import RecordFile, unpack_record


def unedited_documents(generation: Path, documents: Mapping[str, "array[int]"]) -> set[int]:
    """Return the documents of a new generation whose public fields are the same in the 0.1.1 index that it replaces."""
    released = _released_records(generation.parent)
    if not released:
        return set()
    records = RecordFile(generation / f"records-{BASE}")
    return {
        document
        for name in released.keys() & documents.keys()
        for document in documents[name]
        if source_digest(records.record(document)) in released[name]
    }


def _released_records(folder: Path) -> dict[str, set[int]]:
    """Return the digests of each database's records, or nothing if the folder has no readable index of 0.1.1."""
    try:
        generation = folder / complete_generations(folder)[0]
        manifest = json.loads((generation / "manifest.json").read_bytes())
        if manifest["version"] != f"6 {sys.byteorder}":
            return {}
        records = BlobFile(generation / "records")  # each as `pack_record` writes it
        spans = {one["name"]: range(one["first"], one["first"] + one["records"]) for one in manifest["databases"]}
        return {name: {source_digest(unpack_record(records[at])) for at in span} for name, span in spans.items()}
    except (OSError, ValueError, LookupError, TypeError, EOFError):
        return {}
