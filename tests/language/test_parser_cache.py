"""The parse tables are kept between runs, and nothing depends on that."""

import pytest

from stordsl.errors import StorError
from stordsl.language import parser
from stordsl.language.library import spec_from_text


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    yield tmp_path / "stordsl"
    parser._lark.cache_clear()


def new_run():
    """What a fresh parser makes of a good spec and of a bad one."""
    parser._lark.cache_clear()
    with pytest.raises(StorError) as failure:
        spec_from_text("storage s { var x[t >= 0  param ? }")
    return spec_from_text("storage s { var x[t] >= 2 ^ -1 }").statements, str(failure.value)


def test_kept_tables_give_the_same_parser(folder):
    first = new_run()
    (kept,) = folder.glob("*.pickle")
    written = kept.stat().st_mtime_ns
    assert new_run() == first
    assert kept.stat().st_mtime_ns == written


@pytest.mark.slow
def test_broken_tables_are_rebuilt(folder):
    first = new_run()
    (kept,) = folder.glob("*.pickle")
    kept.write_bytes(kept.read_bytes()[:1000])
    assert new_run() == first
    assert kept.stat().st_size > 1000


@pytest.mark.slow
def test_tables_that_another_process_is_writing_are_left_alone(folder):
    first = new_run()
    (kept,) = folder.glob("*.pickle")
    kept.with_suffix(".done").unlink()
    kept.write_bytes(b"half")
    assert new_run() == first
    assert kept.read_bytes() == b"half"


def test_a_folder_that_cannot_be_made_is_no_fault(folder):
    folder.write_text("a file is in the way")
    assert new_run()[0]


def test_a_folder_that_others_can_write_is_not_used(folder):
    folder.mkdir()
    folder.chmod(0o777)
    new_run()
    assert list(folder.iterdir()) == []
