import os

import pytest

from opac.records.atomic import atomic_write


def test_a_file_is_replaced_only_when_it_is_complete(tmp_path):
    path = tmp_path / "books.mrc"
    path.write_bytes(b"old")
    with atomic_write(path) as file:
        file.write(b"new")
        assert path.read_bytes() == b"old"
    assert path.read_bytes() == b"new"
    with pytest.raises(ZeroDivisionError), atomic_write(path) as file:
        file.write(b"half")
        raise ZeroDivisionError
    assert path.read_bytes() == b"new"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no umask")
def test_whoever_reads_the_folder_can_read_the_file(tmp_path):
    tmp_path.chmod(0o750)
    umask = os.umask(0o077)
    try:
        with atomic_write(tmp_path / "shared", readable_like=tmp_path), atomic_write(tmp_path / "own"):
            pass
    finally:
        os.umask(umask)
    assert [(tmp_path / name).stat().st_mode & 0o777 for name in ("shared", "own")] == [0o640, 0o600]
