import os
from pathlib import Path

import pytest

from symrep.files.paths import require_folder, resolve, resolve_one, unused_name, write_atomically
from symrep.formula.errors import InputError

PAPERS = ["govindaraju-rizwan-thangaraj", "lam", "rizwan-mathan", "sutha-sridhar", "zhang-wang"]


def test_no_name_means_the_bundled_papers():
    assert [path.stem for path in resolve([])] == PAPERS


def test_a_folder_gives_its_files_once_each(write, tmp_path):
    second, first = write("b.toml", ""), write("a.toml", "")
    write("notes.txt", "")
    assert resolve([tmp_path, first]) == [first, second]
    with pytest.raises(InputError, match="several"):
        resolve_one(tmp_path)


def test_a_folder_of_reports_does_not_hide_a_bundled_paper(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("lam").mkdir()
    assert resolve_one("lam").name == "lam.toml"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("lamm", "did you mean 'lam'"),
        ("papr.toml", "did you mean 'paper.toml'"),
        ("x" * 5000, "no such"),
        ("", "no such"),
    ],
)
def test_a_missing_file_gets_the_nearest_name(write, tmp_path, monkeypatch, name, message):
    write("paper.toml", "")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        resolve([name])


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(write, tmp_path, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    path = write("out.tex", "old")
    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_atomically(path, "new")
    assert path.read_text() == "old" and os.listdir(tmp_path) == ["out.tex"]


def test_a_write_makes_its_folder_and_keeps_the_mode(tmp_path):
    path = tmp_path / "a" / "b" / "out.tex"
    write_atomically(path, "first")
    path.chmod(0o640)
    write_atomically(path, "λ")
    assert path.read_bytes() == b"\xce\xbb" and path.stat().st_mode & 0o777 == 0o640


def test_a_file_is_no_folder(write):
    path = write("file", "kept")
    for attempt in (lambda: write_atomically(path / "x", ""), lambda: require_folder(path / "x")):
        with pytest.raises(InputError, match="file"):
            attempt()
    assert path.read_text() == "kept"


def test_names_are_safe_and_distinct():
    taken = set()
    names = [unused_name(name, taken) for name in ("eq-1", "EQ-1", "../../x", "a/b", "a b", "")]
    assert names == ["eq-1", "EQ-1-2", "_.._x", "a_b", "a_b-2", "_"]
