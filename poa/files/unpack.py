"""Opens ZIP and gzip files, within the limit on unpacked bytes."""

import gzip
import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import PurePosixPath

from poa.errors import PoaError, Problem, Refused
from poa.files import limits
from poa.files.large_upload_gate import weigh

WORKBOOK_PART = "xl/workbook.xml"
_ZIP, _GZIP = (b"PK\x03\x04", b"PK\x05\x06"), b"\x1f\x8b"
_ODS = b"application/vnd.oasis.opendocument.spreadsheet"
_CLUTTER = {"thumbs.db", "desktop.ini"}


@dataclass(frozen=True)
class SourceFile:
    name: str
    data: bytes
    was_packed: bool = False


@dataclass
class Unpacker:
    """Counts what one upload unpacks to."""

    spent: int = 0

    def files(self, source: SourceFile) -> Iterator[SourceFile]:
        """The text files and workbooks in `source`, one at a time."""
        with _undamaged(source.name):
            yield from self._open(self._gunzip(source), nested=False)

    def gunzipped(self, source: SourceFile) -> SourceFile:
        """As it is, if it is not gzip."""
        with _undamaged(source.name):
            return self._gunzip(source)

    def _spend(self, size: int, name: str) -> None:
        self.spent += size
        limits.check(self.spent, limits.MAX_UNPACKED_BYTES, "bytes once unpacked", name)
        weigh(self.spent)

    def _gunzip(self, source: SourceFile) -> SourceFile:
        if not source.data.startswith(_GZIP):
            return source
        with gzip.open(io.BytesIO(source.data)) as stream:
            while chunk := stream.read(limits.MIB):  # its stated size may lie, so measure before keeping any
                self._spend(len(chunk), source.name)
            size = stream.tell()
            stream.seek(0)
            return SourceFile(source.name, stream.read(size), was_packed=True)

    def _open(self, source: SourceFile, nested: bool) -> Iterator[SourceFile]:
        if not is_zip(source.data):
            yield source
            return
        limits.check(source.data.count(b"PK\x01\x02"), 10 * limits.MAX_ZIP_FILES, "entries in a ZIP", source.name)
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            self._admit(archive, source.name)
            if WORKBOOK_PART in archive.namelist() or _holds_ods(archive):
                yield source
                return
            for member in _members(archive, source.name, nested):
                with archive.open(member) as stream:
                    data = stream.read(member.file_size + 1)
                inner = SourceFile(f"{source.name}/{member.filename}", data, was_packed=True)
                yield from self._open(self._gunzip(inner), nested=True)

    def _admit(self, archive: zipfile.ZipFile, name: str) -> None:
        members = archive.infolist()
        limits.check(len(members), limits.MAX_ZIP_FILES, "files in a ZIP", name)
        self._spend(sum(member.file_size for member in members), name)
        if any(member.flag_bits & 1 for member in members):
            raise Refused(Problem("has a password; send it without one", name))
        # Python cannot stop the other methods at a given size.
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise Refused(Problem("uses an unusual compression; pack it as an ordinary ZIP", name))


@contextmanager
def _undamaged(name: str) -> Iterator[None]:
    try:
        yield
    except PoaError:
        raise
    except Exception as error:  # the decompressors have a dozen ways to say "damaged"
        raise Refused(Problem("is a damaged archive or workbook; save or pack it again", name)) from error


def is_zip(data: bytes) -> bool:
    return data.startswith(_ZIP)


def is_ods(data: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return _holds_ods(archive)


def _holds_ods(archive: zipfile.ZipFile) -> bool:
    if "mimetype" not in archive.namelist():
        return False
    with archive.open("mimetype") as stream:
        return stream.read(len(_ODS)) == _ODS


def _members(archive: zipfile.ZipFile, name: str, nested: bool) -> list[zipfile.ZipInfo]:
    if {"mimetype", "[Content_Types].xml"} & set(archive.namelist()):
        raise Refused(Problem("is an office document of another kind; save the table as XLSX or CSV", name))
    if nested:
        raise Refused(Problem("is a ZIP inside a ZIP; pack the files into one", name))
    if members := [member for member in archive.infolist() if not member.is_dir() and not _is_clutter(member.filename)]:
        return members
    raise Refused(Problem("is a ZIP with no files in it", name))


def _is_clutter(member: str) -> bool:
    """What operating systems and Excel leave in a folder."""
    path = PurePosixPath(member)
    return "__MACOSX" in path.parts or path.name.startswith((".", "~$")) or path.name.lower() in _CLUTTER
