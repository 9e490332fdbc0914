"""The public surface, what a CGI request imports, and the wheel."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import opac
from tests.support import write_site

ROOT = Path(__file__).parents[1]


def python(code, **options):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, **options).stdout


def test_every_public_name_is_there_and_none_is_loaded_before_it_is_used():
    assert all(getattr(opac, name).__name__ == name for name in opac.__all__)
    assert python("import sys, opac; print([name for name in sys.modules if name.startswith('opac.')])") == "[]\n"


def test_a_cgi_search_loads_none_of_the_heavy_libraries(tmp_path):
    settings = write_site(tmp_path, [{10: "Eau", 15: "FRE", 18: "2070368228"}])
    subprocess.run([sys.executable, "-m", "opac", "index", settings], check=True)
    search = f"print(opac.create_app({str(settings)!r}).test_client().get('/search?q1=eau&lang=fr').status_code)"
    output = python(
        f"import sys, opac; {search}; print(*sys.modules)", env={**os.environ, "GATEWAY_INTERFACE": "CGI/1.1"}
    )
    heavy = {"babel", "pymarc", "rapidfuzz", "stdnum", "filelock", "multiprocessing", "waitress", "opac.pft"}
    assert output.startswith("200")
    assert heavy & set(output.split()) == set()


def test_the_wheel_serves_the_demo_from_outside_the_checkout(tmp_path):
    wheel = python(f"import hatchling.build as b; print(b.build_wheel({str(tmp_path)!r}))", cwd=ROOT).strip()
    zipfile.ZipFile(tmp_path / wheel).extractall(tmp_path / "installed")
    assert (tmp_path / "installed/opac/formats/codes/names/grids.tsv").is_file()
    visits = "[client.get(path).status_code for path in ('/search?q1=eau&lang=pt', '/record/main/1', '/site/')]"
    code = f"import opac; client = opac.create_app().test_client(); print(opac.__file__, {visits})"
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "installed")}
    assert python(
        code, cwd=tmp_path, env=environment
    ) == f"{tmp_path}/installed/opac/__init__.py [200, 200, 200]\n".replace("/", os.sep)
