import tempfile
from pathlib import Path

import pytest


@pytest.fixture(scope="module")
def open_folder():
    """One that other users can enter, unlike those that pytest makes."""
    with tempfile.TemporaryDirectory(prefix="opac-", dir="/tmp") as name:
        Path(name).chmod(0o755)
        yield Path(name)
