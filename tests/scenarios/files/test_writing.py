from pathlib import Path, PureWindowsPath
from unittest import mock

import pytest

from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files.writing import change_files, check_writable, file_stems


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.mark.parametrize("failure", [PermissionError(13, "In use"), KeyboardInterrupt()])
def test_a_failure_halfway_leaves_the_earlier_output_whole(tmp_path, monkeypatch, failure):
    change_files(tmp_path, {"plan": b"old", "tray": b"old", "stale": b"old", "edit": b"old"})
    replace = Path.replace

    def locked(self, target):
        if self.name == "tray":
            raise failure
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises((InputError, KeyboardInterrupt)):
        change_files(
            tmp_path,
            dict.fromkeys(("extra", "plan", "tray"), b"new"),
            {"stale": None, "edit": "kept"},
        )
    assert contents(tmp_path) == dict.fromkeys(("plan", "tray", "stale", "edit"), "old")


def test_a_folder_below_a_file_is_refused_and_a_new_one_is_not_made(tmp_path):
    (tmp_path / "file").write_text("")
    with pytest.raises(InputError, match="Cannot write to"):
        check_writable(tmp_path / "file" / "out")
    check_writable(tmp_path / "new" / "out")
    assert contents(tmp_path) == {"file": ""}


def test_names_become_safe_and_distinct():
    assert file_stems(["../a b", "A-B", "", "a-b-2"]) == ["a-b", "A-B-2", "board", "a-b-2-2"]


@pytest.mark.parametrize("name", ["aux", "NUL", "Com1", "lpt9.v2"])
def test_no_name_is_a_device_of_windows(name, monkeypatch, tmp_path):
    (stem,) = file_stems([name])
    assert PureWindowsPath(name).is_reserved()
    assert not PureWindowsPath(f"{stem}-sequence.csv").is_reserved()
    assert not PureWindowsPath(stem).is_reserved()
    monkeypatch.setattr("chipshooter.scenarios.files.writing._IS_WINDOWS", True)
    with pytest.raises(InputError, match="is a device on Windows"):
        check_writable(tmp_path / name)


def test_files_are_staged_in_their_own_folder_whose_permissions_they_inherit(tmp_path, monkeypatch):
    sources, replace = [], Path.replace
    monkeypatch.setattr(Path, "replace", lambda self, to: sources.append(self) or replace(self, to))
    change_files(tmp_path, {"plan": b"new", "setup-1/plan": b"new"})
    assert [source.parent for source in sources] == [tmp_path, tmp_path]
    (tmp_path / "usual").write_text("")
    assert (tmp_path / "plan").stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_a_folder_that_denies_access_is_tried_once(tmp_path, monkeypatch):
    denied = mock.Mock(side_effect=PermissionError(13, "Access is denied"))
    monkeypatch.setattr("os.open", denied)
    with pytest.raises(InputError, match="Access is denied"):
        check_writable(tmp_path)
    assert denied.call_count == 1
