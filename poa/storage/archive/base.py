"""What every archive does."""

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator
from datetime import date
from io import BytesIO
from typing import TYPE_CHECKING, TypedDict

from poa.errors import Damaged
from poa.storage.archive.crowding import Places

if TYPE_CHECKING:
    import polars as pl

FORMAT_VERSION = 2
"""Of the archive's layout, and of every manifest and record in it."""
MARKER = "archive.json"
_ROWS_PER_GROUP = 4096


class Stored(TypedDict):
    """Names an object, and says what it must hold."""

    key: str
    sha256: str
    size: int


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def json_bytes(document: object, indent: int | None = None) -> bytes:
    """The same document always gives the same bytes."""
    return json.dumps(document, indent=indent, sort_keys=True, ensure_ascii=False, allow_nan=False).encode()


def parquet_bytes(table: "pl.DataFrame", compact: bool = False) -> bytes:
    """`compact` is slower to write. It is smaller, and one CPA can be read from it without the rest."""
    buffer = BytesIO()
    if compact:
        table.write_parquet(buffer, compression="zstd", compression_level=1, row_group_size=_ROWS_PER_GROUP)
    else:
        table.write_parquet(buffer, compression="snappy", statistics=False)
    return buffer.getvalue()


class Archive(ABC):
    guard: Callable[[], None] = staticmethod(lambda: None)
    """Raises Unavailable if this place is not the archive that it should be."""
    places = Places(64)

    def put(self, key: str, data: bytes, keep_until: date | None = None) -> Stored:
        """Writes once. Writing the same bytes again is harmless, so a retry is safe; other bytes are refused."""
        self.guard()
        with self.places.one(self.url()):
            created = self._create(key, data, keep_until)
        if not created and self.read(key) != data:
            raise Damaged(f"{self.url(key)} is already there with other contents")
        return Stored(key=key, sha256=sha256(data), size=len(data))

    def read(self, key: str) -> bytes:
        """Unchecked. Raises Damaged if there is no such object."""
        try:
            with self.places.one(self.url()):
                return self._read(key)
        except Damaged:
            self.guard()  # in the wrong place everything is missing, and that is no damage
            raise

    def keys(self, prefix: str = "") -> Iterator[str]:
        """Of the objects in the folder `prefix`, at any depth."""
        self.guard()
        with self.places.one(self.url()):
            return iter(list(self._keys(prefix)))

    def check(self) -> None:
        """Raises Unavailable."""
        self.guard()
        self._check()

    def get(self, stored: Stored) -> bytes:
        data = self.read(stored["key"])
        if sha256(data) != stored["sha256"]:
            raise Damaged(f"{self.url(stored['key'])} does not match its SHA-256 sum")
        return data

    def table(
        self,
        stored: Stored,
        columns: list[str] | None = None,
        cpas: Collection[str] | None = None,
        rows: range | None = None,
    ) -> "pl.DataFrame":
        import polars as pl

        try:
            table = pl.scan_parquet(self.get(stored))
            if rows is not None:
                table = table.slice(rows.start, len(rows))
            if cpas is not None:
                code = pl.col("cpa")
                table = table.filter(code == next(iter(cpas)) if len(cpas) == 1 else code.is_in(list(cpas)))
            return (table.select(columns) if columns else table).collect()
        except pl.exceptions.ComputeError:
            raise Damaged(f"{self.url(stored['key'])} matches its sum, but is not a Parquet file") from None

    @abstractmethod
    def _create(self, key: str, data: bytes, keep_until: date | None) -> bool:
        """All or nothing. False if the key is taken."""

    @abstractmethod
    def _read(self, key: str) -> bytes: ...

    @abstractmethod
    def _keys(self, prefix: str) -> Iterator[str]: ...

    @abstractmethod
    def _check(self) -> None: ...

    @abstractmethod
    def url(self, key: str = "") -> str: ...
