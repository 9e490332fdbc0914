"""Show a record that is in no index with the catalogue's own displays."""

from typing import Any

from opac.editor.editor import Editor
from opac.editor.record_file import Entry
from opac.formats.highlight import Highlighter
from opac.formats.hit import Hit
from opac.records.description import Description
from opac.web.state import RequestState
from opac.web.urls import Urls


class _Unindexed(Hit):
    """Its `record` has the private fields too, for the tagged display."""

    def __init__(self, editor: Editor, entry: Entry, state: RequestState, position: int) -> None:
        self.about, self.record, self.position = editor.describe(entry), entry.record, position
        self._translate, self._language, self._editor = state.translate, state.language, editor

    @property
    def profile(self) -> dict[str, Any]:
        return self._editor.profile.display()


class _EditorUrls(Urls):
    """Sends a display's links to the editor's pages."""

    def __init__(self, urls: Urls, key: str) -> None:
        self._urls, self._key = urls, key

    def record(self, about: Description, extension: str = "", **parameters: object) -> str:
        return self._urls.page(f"record/{self._key}")

    def heading(self, name: str, filed: str) -> str:
        return self._urls.page(q=filed)


def display(editor: Editor, entry: Entry, format: str, position: int = 0) -> str:
    """Return the HTML of a record. With a `position` in a list, BIB is shorter."""
    state = RequestState.current()
    hit, urls = _Unindexed(editor, entry, state, position), _EditorUrls(state.addresses, entry.key)
    return state.display(format)(hit, state, urls, state.translate, Highlighter())
