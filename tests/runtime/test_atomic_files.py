import errno
import os
import signal
import subprocess
import sys

import pytest

import genesim as gs
from genesim.runtime.atomic_files import atomic_file, check_writable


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


def test_a_place_that_cannot_be_written_is_refused_before_the_work(tmp_path):
    check_writable(tmp_path / "net.csv", replace=False)
    assert not list(tmp_path.iterdir())
    with pytest.raises(gs.InputError, match=r"Cannot write .* too long"):
        check_writable(tmp_path / ("n" * 300), replace=False)
    tmp_path.chmod(0o500)
    if os.access(tmp_path, os.W_OK):
        pytest.skip("This user may write anywhere.")
    with pytest.raises(gs.InputError, match=r"Cannot write .*net.csv: Permission denied"):
        check_writable(tmp_path / "net.csv", replace=False)


TERMINATED = """
import signal
from genesim.runtime.atomic_files import atomic_file

with atomic_file("old.csv", replace=True) as first, atomic_file("new.csv", replace=True) as second:
    first.write_text("half")
    second.write_text("half")
    signal.raise_signal(signal.SIGTERM)
"""


@pytest.mark.skipif(os.name == "nt", reason="Windows ends a process without a signal.")
def test_a_terminated_writer_leaves_the_folder_as_it_was(tmp_path):
    (tmp_path / "old.csv").write_text("old")
    ended = subprocess.run([sys.executable, "-c", TERMINATED], cwd=tmp_path, check=False)
    assert ended.returncode == -signal.SIGTERM
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("handler", [signal.SIG_DFL, signal.default_int_handler])
def test_writing_leaves_the_programs_own_handling_of_signals(handler, tmp_path):
    before = signal.signal(signal.SIGTERM, handler)
    with atomic_file(tmp_path / "net.csv", replace=False) as scratch:
        scratch.touch()
        assert (signal.getsignal(signal.SIGTERM) == handler) == callable(handler)
    assert signal.signal(signal.SIGTERM, before) == handler
