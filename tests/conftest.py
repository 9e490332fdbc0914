import os
from itertools import count

import pytest

import opac
from tests.support import program, write_site


@pytest.fixture(scope="session", autouse=True)
def _own_cache_folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("XDG_DATA_HOME", str(tmp_path_factory.mktemp("data")))
        yield


@pytest.fixture(scope="session")
def demo_app(_own_cache_folder):
    return opac.create_app()


@pytest.fixture
def demo(demo_app):
    return demo_app.test_client()


@pytest.fixture
def catalogue(tmp_path):
    """Makes a client of a catalogue of these records; see `write_site`."""
    numbers = count()

    def make(records, **settings):
        folder = tmp_path / f"site{next(numbers)}"
        folder.mkdir()
        return opac.create_app(write_site(folder, records, **settings)).test_client()

    return make


@pytest.fixture(scope="session")
def shared_catalogue(tmp_path_factory):
    """The same, for a fixture that a whole module shares."""
    return lambda records: opac.create_app(write_site(tmp_path_factory.mktemp("site"), records)).test_client()


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    path = os.environ.get("CHROMIUM") or program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=["--disable-quic"])
        yield chromium
        chromium.close()
