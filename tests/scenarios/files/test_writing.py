from pathlib import Path

import pytest

from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files.writing import check_writable, file_stems, write_files


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.mark.parametrize("failure", [PermissionError(13, "In use"), KeyboardInterrupt()])
def test_a_failure_halfway_leaves_the_earlier_output_whole(tmp_path, monkeypatch, failure):
    write_files(tmp_path, {"plan": "old", "tray": "old"})
    replace = Path.replace

    def locked(self, target):
        if self.name == "tray":
            raise failure
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises((InputError, KeyboardInterrupt)):
        write_files(tmp_path, {"extra": "new", "plan": "new", "tray": "new"})
    assert contents(tmp_path) == {"plan": "old", "tray": "old"}


def test_a_folder_below_a_file_is_refused_and_a_new_one_is_not_made(tmp_path):
    (tmp_path / "file").write_text("")
    with pytest.raises(InputError, match="Cannot write to"):
        check_writable(tmp_path / "file" / "out")
    check_writable(tmp_path / "new" / "out")
    assert contents(tmp_path) == {"file": ""}


def test_names_become_safe_and_distinct():
    assert file_stems(["../a b", "A-B", "", "a-b-2"]) == ["a-b", "A-B-2", "board", "a-b-2-2"]
