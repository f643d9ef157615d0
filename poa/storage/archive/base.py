"""What every archive does."""

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Iterator
from datetime import date
from io import BytesIO
from typing import TYPE_CHECKING, TypedDict

from poa.errors import Damaged

if TYPE_CHECKING:
    import polars as pl

FORMAT_VERSION = 1
"""Of the archive's layout, and of every manifest and record in it."""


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


def parquet_bytes(table: "pl.DataFrame") -> bytes:
    buffer = BytesIO()
    table.write_parquet(buffer, compression="snappy", statistics=False)
    return buffer.getvalue()


class Archive(ABC):
    def put(self, key: str, data: bytes, keep_until: date | None = None) -> Stored:
        """Writes once. Writing the same bytes again is harmless, so a retry is safe; other bytes are refused."""
        if not self._create(key, data, keep_until) and self.read(key) != data:
            raise Damaged(f"{self.url(key)} is already there with other contents")
        return Stored(key=key, sha256=sha256(data), size=len(data))

    def get(self, stored: Stored) -> bytes:
        data = self.read(stored["key"])
        if sha256(data) != stored["sha256"]:
            raise Damaged(f"{self.url(stored['key'])} does not match its SHA-256 sum")
        return data

    def table(self, stored: Stored, columns: list[str] | None = None) -> "pl.DataFrame":
        import polars as pl

        try:
            return pl.read_parquet(self.get(stored), columns=columns)
        except pl.exceptions.ComputeError:
            raise Damaged(f"{self.url(stored['key'])} matches its sum, but is not a Parquet file") from None

    @abstractmethod
    def _create(self, key: str, data: bytes, keep_until: date | None) -> bool:
        """All or nothing. False if the key is taken."""

    @abstractmethod
    def read(self, key: str) -> bytes:
        """Unchecked. Raises Damaged if there is no such object."""

    @abstractmethod
    def keys(self, prefix: str = "") -> Iterator[str]:
        """Of the objects in the folder `prefix`, at any depth."""

    @abstractmethod
    def url(self, key: str = "") -> str: ...

    @abstractmethod
    def check(self) -> None:
        """Raises Unavailable."""
