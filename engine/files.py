"""Writing files so that a failure never leaves one half-written."""

import errno
import os
import platform
import re
import secrets
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from engine.messages import Refusal

_CAUSES = {
    errno.ENOSPC: "full",
    errno.EDQUOT: "full",
    errno.EFBIG: "full",
    errno.EACCES: "denied",
    errno.EPERM: "denied",
    errno.EROFS: "denied",
    errno.ENOENT: "no_folder",
    errno.ENOTDIR: "no_folder",
    errno.EISDIR: "is_folder",
}
_PART = re.compile(r"\.atalaya-(?P<host>[0-9a-f]{8})-(?P<process>[0-9]{1,9})-[0-9a-f]{8}\.part(\.[^.]*)?")
STALE_SECONDS = 3600  # no write rests so long


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yields a temporary path beside `target`, which takes its place once the block ends well."""
    real = Path(os.path.realpath(target))  # a link stays a link
    temporary = _beside(real)
    try:
        temporary.touch(exist_ok=False)
        _remove_stale_parts(temporary)
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(real, temporary)
        temporary.replace(real)
        _sync_folder(real.parent)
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
    return target.parent / f".atalaya-{_host()}-{os.getpid()}-{secrets.token_hex(4)}.part{target.suffix}"


def _host() -> str:
    return f"{zlib.crc32(platform.node().encode(errors='replace')):08x}"


def _remove_stale_parts(fresh: Path) -> None:
    """What killed writers left in the folder. Ages go by `fresh`, since a shared folder has a clock of its own."""
    with suppress(OSError):
        for file in fresh.parent.glob(".atalaya-*"):
            if part := _PART.fullmatch(file.name):
                with suppress(OSError):
                    dead = part["host"] == _host() and _has_ended(int(part["process"]))
                    if dead or fresh.stat().st_mtime - file.stat().st_mtime > STALE_SECONDS:
                        file.unlink()


def _has_ended(process: int) -> bool:
    if os.name == "posix":  # on Windows, signal 0 is Ctrl+C
        try:
            os.kill(process, 0)
        except OSError as error:
            return isinstance(error, ProcessLookupError)
    return False


def _sync_folder(folder: Path) -> None:
    """So that the new name outlasts a power cut, where the system has a way."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _refusal(target: Path, error: OSError) -> Refusal:
    cause = _CAUSES.get(error.errno or 0, "other")
    return Refusal(f"core.cannot_write.{cause}", file=str(target), detail=error.strerror or "")
