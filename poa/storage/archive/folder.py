"""The archive in a local folder."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from poa.errors import Damaged, Unavailable
from poa.storage.archive.base import Archive

_DRAFT = ".draft-"


class FolderArchive(Archive):
    def __init__(self, root: Path) -> None:
        self.root = root

    def _path(self, key: str) -> Path:
        if key.startswith("/") or ".." in key.split("/") or "\0" in key:
            raise Damaged(f"{key!r} is outside the archive")
        return self.root / key

    @contextmanager
    def _usable(self) -> Iterator[None]:
        try:
            self.root.stat()  # a disk that is not mounted is an outage: neither damage, nor a place to start anew
            yield
        except OSError as error:
            raise Unavailable(f"the archive at {self.root} cannot be used: {error.strerror}") from error

    def _create(self, key: str, data: bytes, keep_until: date | None) -> bool:
        path = self._path(key)
        draft = path.with_name(_DRAFT + secrets.token_hex(8))
        with self._usable():
            new_folders = [folder for folder in path.parents if not folder.exists()]
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                with draft.open("wb") as file:
                    file.write(data)
                    file.flush()
                    os.fsync(file.fileno())
                os.link(draft, path)  # unlike a rename, this never replaces
                created = True
            except FileExistsError:
                created = False
            finally:
                draft.unlink(missing_ok=True)
            for folder in {path.parent, *(each.parent for each in new_folders)}:
                _sync(folder)  # also if the name was there: its writer may have died before this step
        return created

    def _read(self, key: str) -> bytes:
        with self._usable():
            try:
                return self._path(key).read_bytes()
            except (FileNotFoundError, IsADirectoryError):
                raise Damaged(f"{self.url(key)} is missing") from None

    def _keys(self, prefix: str) -> Iterator[str]:
        with self._usable():
            paths = sorted(self._path(prefix).rglob("*"))
        for path in paths:
            if path.is_file() and not path.name.startswith(_DRAFT):
                yield path.relative_to(self.root).as_posix()

    def url(self, key: str = "") -> str:
        return str(self.root / key)

    def _check(self) -> None:
        with self._usable():
            probe = self.root / (_DRAFT + secrets.token_hex(8))
            try:
                probe.write_bytes(b"poa")
            finally:
                probe.unlink(missing_ok=True)


def _sync(folder: Path) -> None:
    """A new name survives a power cut only once its folder is synced. Windows has no such call."""
    if os.name == "posix":
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
