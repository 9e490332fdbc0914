import pytest

from tests.editor.cataloguer import editor_app, visit


@pytest.fixture
def path(tmp_path):
    return tmp_path / "books.iso"


@pytest.fixture
def start(path):
    """Writes these records to `path`, starts the editor, and gives its first page."""

    def started(*records, **settings):
        if records:
            path.write_bytes(b"".join(records))
        return visit(editor_app(path, **settings).test_client())

    return started
