import errno
import os

import pytest

import genesim as gs
from genesim.runtime.atomic_files import atomic_file


@pytest.mark.parametrize("hard_links", [True, False])
def test_the_later_of_two_writers_of_one_path_is_refused(hard_links, tmp_path, monkeypatch):
    def no_hard_links(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    if not hard_links:
        monkeypatch.setattr(os, "link", no_hard_links)
    path = tmp_path / "net.csv"

    def write_while_another_finishes():
        with atomic_file(path, replace=False) as slow:
            slow.write_text("slow")
            with atomic_file(path, replace=False) as quick:
                quick.write_text("quick")

    with pytest.raises(gs.InputError, match="already exists"):
        write_while_another_finishes()
    assert [file.read_text() for file in tmp_path.iterdir()] == ["quick"]
