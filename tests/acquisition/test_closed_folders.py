"""Folders that the user may not look into."""

import errno
import os

import pytest

from labemf.acquisition import Journal, check_folder
from labemf.errors import InputError


def refuse_to_look_into(monkeypatch, closed):
    """The tests may run as root, whom no permission stops."""
    stat = os.stat

    def stat_or_refuse(path, **options):
        if os.path.dirname(path) == str(closed):  # noqa: PTH120
            raise PermissionError(errno.EACCES, "Permission denied")
        return stat(path, **options)

    monkeypatch.setattr(os, "stat", stat_or_refuse)


def test_a_closed_folder_further_up_is_no_obstacle(tmp_path, monkeypatch):
    """On Windows a user can reach their own folder through one that they cannot read."""
    refuse_to_look_into(monkeypatch, tmp_path)
    assert check_folder(tmp_path / "mine" / "run") == []


def test_a_closed_folder_is_refused_in_one_message(tmp_path, monkeypatch):
    refuse_to_look_into(monkeypatch, tmp_path)
    with pytest.raises(InputError, match=r"Permission denied.*--out"):
        check_folder(tmp_path)
    with pytest.raises(InputError, match=r"Permission denied.*permissions"):
        Journal.open(tmp_path)
