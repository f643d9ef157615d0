"""What is bulky and never changes, in a folder or in S3, with one layout."""

from pathlib import Path
from urllib.parse import unquote, urlsplit

from poa.errors import Refused
from poa.storage.archive.base import Archive, Stored
from poa.storage.archive.folder import FolderArchive

__all__ = ["Archive", "Stored", "open_archive"]


def open_archive(url: str, lock: str | None = None, timeout_seconds: float = 8) -> Archive:
    """`s3://bucket/prefix`, `file:///folder`, or a folder's path."""
    if url.startswith("s3://"):
        from poa.storage.archive.s3 import S3Archive

        bucket, _, prefix = url.removeprefix("s3://").partition("/")
        if not bucket:
            raise Refused("the archive's URL names no bucket; write it as s3://bucket/prefix")
        return S3Archive(bucket, prefix, lock, timeout_seconds=timeout_seconds)
    if lock:
        raise Refused("POA_ARCHIVE_LOCK needs an archive in S3")
    if url.startswith("file://"):
        url = unquote(urlsplit(url).path)
    elif "://" in url:
        raise Refused(f"the archive must be s3://bucket/prefix or a folder, not {url.partition('://')[0]}://")
    return FolderArchive(Path(url).expanduser().resolve())
