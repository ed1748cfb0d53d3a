import errno
import sys

import pytest

from napari_stroke import StrokeError
from napari_stroke.io.atomic import atomic_write


def fill_the_disk(path):
    with atomic_write(path) as partial:
        partial.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (tmp_path / "a.txt").write_text("old")
    with pytest.raises(StrokeError, match="No space left"):
        fill_the_disk(tmp_path / "a.txt")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_folder_is_not_replaced(tmp_path):
    with pytest.raises(StrokeError, match="not a file"):
        fill_the_disk(tmp_path)


@pytest.mark.skipif(sys.platform == "win32", reason="links need special rights")
def test_links_and_permissions_are_kept(tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link").symlink_to("real")
    with atomic_write(tmp_path / "link") as partial:
        partial.write_text("new")
    assert (tmp_path / "real").read_text() == "new"
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o600
