"""Writing files so that a failure never leaves one half-written."""

import errno
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from engine.messages import Refusal

_CAUSES = {
    errno.ENOSPC: "full",
    errno.EACCES: "denied",
    errno.EPERM: "denied",
    errno.EROFS: "denied",
    errno.ENOENT: "no_folder",
    errno.ENOTDIR: "no_folder",
    errno.EISDIR: "is_folder",
}


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yields a temporary path beside `target`, which takes its place once the block ends well."""
    temporary = _beside(target)
    try:
        temporary.touch(exist_ok=False)
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(target)
    except OSError as error:
        raise _refusal(target, error) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def check_writable(target: Path) -> None:
    """Refuses before long work what `replacing` would refuse after it, and a file that is read-only or locked."""
    try:
        if target.exists():
            target.open("rb+").close()
        probe = _beside(target)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise _refusal(target, error) from error


def _beside(target: Path) -> Path:
    return target.parent / f".{secrets.token_hex(6)}.part{target.suffix}"


def _refusal(target: Path, error: OSError) -> Refusal:
    cause = _CAUSES.get(error.errno or 0, "other")
    return Refusal(f"core.cannot_write.{cause}", file=str(target), detail=error.strerror or "")
