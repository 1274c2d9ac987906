from pathlib import Path

import pandas as pd
import pytest

from abm import InputError
from experiments.storage.csv_files import csv_text
from experiments.storage.folders import write_folder


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != "run.json")
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def test_only_our_own_files_are_replaced_or_removed(tmp_path):
    write_folder(tmp_path, "run", {"a.csv": "1", "figures/old.csv": "1"}, {})
    (tmp_path / "figures" / "mine.csv").write_text("mine")
    write_folder(tmp_path, "run", {"a.csv": "2"}, {})
    assert contents(tmp_path) == {"a.csv": "2", "figures/mine.csv": "mine"}


def test_a_file_that_the_user_edited_is_kept(tmp_path):
    write_folder(tmp_path, "run", {"a.csv": "1", "b.csv": "1"}, {})
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_text("edited")
    write_folder(tmp_path, "run", {"a.csv": "2"}, {})
    assert contents(tmp_path) == {"a.csv": "2", "a.edited-1.csv": "edited", "b.csv": "edited"}


@pytest.mark.parametrize("name", ["a.csv", "run.json", "report.html"])
def test_a_strangers_file_is_never_overwritten(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="not written by gridspiral"):
        write_folder(tmp_path, "run", {"a.csv": "1"}, {})
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_another_commands_folder_is_refused(tmp_path):
    write_folder(tmp_path, "compare", {}, {})
    with pytest.raises(InputError, match="gridspiral compare"):
        write_folder(tmp_path, "run", {}, {})


def test_a_full_disk_leaves_the_earlier_results(tmp_path, monkeypatch):
    write_folder(tmp_path, "run", {"a.csv": "1", "b.csv": "1"}, {})
    write_bytes = Path.write_bytes

    def fail_on_the_last(path, data):
        if data == b"last":
            raise OSError(28, "No space left on device")
        return write_bytes(path, data)

    monkeypatch.setattr(Path, "write_bytes", fail_on_the_last)
    with pytest.raises(OSError, match="No space"):
        write_folder(tmp_path, "run", {"a.csv": "2", "b.csv": "last"}, {})
    assert contents(tmp_path) == {"a.csv": "1", "b.csv": "1"}


def test_labels_stay_text_in_a_spreadsheet():
    table = pd.DataFrame({"=name": ["=1+1", "@x", "-0.5", "plain"], "n": [-1, 2, 3, None]})
    assert csv_text(table) == "'=name,n\n'=1+1,-1.0\n'@x,2.0\n-0.5,3.0\nplain,\n"
