"""A place for results is checked before the work, and the check changes nothing."""

import pytest

from abm import InputError
from abm._files.free import require_free_file, require_free_folder


def test_a_new_place_is_free_and_is_not_made(tmp_path):
    require_free_folder(tmp_path / "a" / "b", ["fit.json"], overwrite=False)
    require_free_file(tmp_path / "a" / "farm.toml", overwrite=False)
    assert list(tmp_path.iterdir()) == []


def test_only_the_named_files_are_in_the_way(tmp_path):
    for name in ("fit.json", "notes.txt"):
        (tmp_path / name).touch()
    require_free_folder(tmp_path, ["fit.png"], overwrite=False)
    require_free_folder(tmp_path, ["fit.json"], overwrite=True)
    with pytest.raises(InputError, match=r"already holds fit\.json\. "):
        require_free_folder(tmp_path, ["fit.png", "fit.json"], overwrite=False)


def test_a_broken_link_is_the_users_too(tmp_path):
    (link := tmp_path / "farm.toml").symlink_to("gone")
    with pytest.raises(InputError, match="already exists"):
        require_free_file(link, overwrite=False)


def test_overwrite_turns_no_file_into_a_folder_and_no_folder_into_a_file(tmp_path):
    (file := tmp_path / "notes.txt").touch()
    with pytest.raises(InputError, match=r"notes\.txt is not a folder"):
        require_free_folder(file / "results", [], overwrite=True)
    with pytest.raises(InputError, match="is a folder"):
        require_free_file(tmp_path, overwrite=True)
