"""Writing that leaves either the old file or the whole new one."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from napari_stroke.errors import StrokeError


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which replaces `path` if the block succeeds."""
    target = Path(path)
    real = Path(os.path.realpath(target))  # a link stays a link
    temporary = real.parent / f".{secrets.token_hex(6)}.partial{target.suffix}"
    try:
        if real.exists() and not real.is_file():
            raise StrokeError(f"Could not write {target}: it is not a file. Choose another name.")
        if file := next(filter(Path.is_file, real.parents), None):
            raise StrokeError(f"Could not write {target}: {file} is not a folder. Choose another.")
        real.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        with temporary.open("rb+") as stream:
            os.fsync(stream.fileno())
        with suppress(OSError):  # there is no older file, or the disk has no permissions
            shutil.copymode(real, temporary)
        temporary.replace(real)
    except OSError as error:
        raise StrokeError(
            f"Could not write {target}: {error.strerror or error}. Any older file is unchanged. "
            "Free some space, close programs that have it open, or choose another folder."
        ) from error
    finally:
        with suppress(OSError):
            temporary.unlink()
