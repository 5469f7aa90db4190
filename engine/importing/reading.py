"""Opening a file, packed or not, and handing it to the reader of its format."""

import gzip
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import PurePosixPath
from typing import IO, cast

from engine.importing.delimited import read_delimited
from engine.importing.ledger import Ledger
from engine.importing.table import Table
from engine.messages import Choice
from engine.progress import Progress

Reader = Callable[[IO[bytes], Ledger, Progress], Table]

READERS: dict[str, Reader] = {".csv": read_delimited, ".tsv": read_delimited, ".txt": read_delimited}
_OTHER_FORMATS = (".xlsx", ".xlsm", ".xls", ".ods", ".dbf", ".pdf", ".doc", ".docx", ".json", ".geojson", ".rar", ".7z")


def read_table(ledger: Ledger, progress: Progress) -> Table:
    with open_content(ledger) as (suffix, stream):
        table = READERS.get(suffix, read_delimited)(stream, ledger, progress)
    if not len(table.rows):
        raise ledger.refusal("no_rows")
    return table


@contextmanager
def open_content(ledger: Ledger) -> Iterator[tuple[str, IO[bytes]]]:
    """The suffix and the unpacked bytes of the table. Faults met while reading the stream become refusals."""
    try:
        with ExitStack() as stack:
            name = ledger.file
            stream: IO[bytes] = stack.enter_context(ledger.path.open("rb"))
            mark = stream.read(4)
            stream.seek(0)
            if mark.startswith(b"\x1f\x8b"):
                stream = cast(IO[bytes], stack.enter_context(gzip.GzipFile(fileobj=stream)))
                name = name.removesuffix(".gz")
            elif mark in (b"PK\x03\x04", b"PK\x05\x06") and _suffix(name) not in _OTHER_FORMATS:
                archive = stack.enter_context(zipfile.ZipFile(stream))
                name = _choose_member(archive, ledger)
                if archive.getinfo(name).flag_bits & 1:
                    raise ledger.refusal("password")
                stream = stack.enter_context(archive.open(name))
            if _suffix(name) in _OTHER_FORMATS and _suffix(name) not in READERS:
                raise ledger.refusal("format")
            yield _suffix(name), stream
    except FileNotFoundError:
        raise ledger.refusal("missing") from None
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError):
        raise ledger.refusal("damaged") from None
    except OSError:
        raise ledger.refusal("folder" if ledger.path.is_dir() else "unreadable") from None


def _suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def _choose_member(archive: zipfile.ZipFile, ledger: Ledger) -> str:
    """The only table, or the one that dwarfs the notes and catalogues packed beside it."""
    members = [
        member
        for member in archive.infolist()
        if _suffix(member.filename) in READERS and not PurePosixPath(member.filename).name.startswith(".")
    ]
    if not members:
        raise ledger.refusal("empty_archive")
    members.sort(key=lambda member: -member.file_size)
    if len(members) == 1:
        return members[0].filename
    tables = [member for member in members if _suffix(member.filename) != ".txt"] or members
    clear = len(tables) == 1 or tables[0].file_size > 20 * tables[1].file_size
    choices = [Choice(member.filename, member.filename) for member in members]
    return ledger.settle("member", choices, tables[0].filename if clear else None, "member")
