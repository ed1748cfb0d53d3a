"""Keeping a node file that is about to be replaced, since clicks are hours of work."""

import itertools
import logging
import shutil
from collections import Counter
from pathlib import Path

from napari_stroke.io.atomic import atomic_write


def keep_earlier_nodes(path: Path, replacement: bytes) -> None:
    """Copy the file to "NAME (earlier 1).csv", unless `replacement` repeats its every row."""
    if not path.is_file() or _rows(path.read_bytes()) <= _rows(replacement):
        return
    names = (path.with_stem(f"{path.stem} (earlier {number})") for number in itertools.count(1))
    kept = next(name for name in names if not name.exists())
    with atomic_write(kept) as partial:
        shutil.copyfile(path, partial)
    logging.getLogger(__name__).warning("The nodes that %s held are kept as %s.", path.name, kept)


def _rows(content: bytes) -> Counter[bytes]:
    """Without the running index of our own files, which moves when a node is added above."""
    header, *rows = content.splitlines() or [b""]
    is_indexed = header.removeprefix(b"\xef\xbb\xbf").startswith(b"index,")
    return Counter([header, *(row.partition(b",")[2] if is_indexed else row for row in rows)])
