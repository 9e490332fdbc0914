import shutil
from itertools import count
from pathlib import Path

import pytest

import opac
from tests.wwwisis.site import Site

LEGACY = Path(__file__).parent.parent / "data" / "legacy-site"


@pytest.fixture(scope="session")
def legacy_folder(tmp_path_factory):
    return shutil.copytree(LEGACY, tmp_path_factory.mktemp("legacy") / "site")


@pytest.fixture(scope="session")
def legacy_app(legacy_folder):
    return opac.create_app(legacy_folder / "param.in")


@pytest.fixture
def legacy(legacy_app):
    return legacy_app.test_client()


@pytest.fixture
def site(tmp_path):
    """Makes a small application; see `Site`."""
    numbers = count()
    return lambda *arguments, **options: Site(tmp_path / f"server{next(numbers)}", *arguments, **options)
