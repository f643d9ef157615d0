"""The archive in an S3 bucket. Credentials, region and endpoint come from boto3's usual settings."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime, time
from functools import cached_property
from typing import TYPE_CHECKING, Any

import boto3
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError

from poa.errors import Damaged, Unavailable
from poa.months import today
from poa.storage.archive.base import MARKER, Archive

if TYPE_CHECKING:
    from mypy_boto3_s3 import S3Client
    from mypy_boto3_s3.type_defs import CompletedPartTypeDef, ObjectVersionTypeDef

PART_BYTES = 32 * 2**20
_RACES = 3


def _code(error: ClientError) -> str:
    return error.response.get("Error", {}).get("Code", "")


class S3Archive(Archive):
    def __init__(self, bucket: str, prefix: str, lock: str | None = None, part_bytes: int = PART_BYTES) -> None:
        self.bucket, self.lock, self.part_bytes = bucket, lock, part_bytes
        self.prefix = f"{prefix.strip('/')}/".lstrip("/")
        config = Config(retries={"mode": "standard"}, connect_timeout=5, read_timeout=60, max_pool_connections=32)
        with self._usable():
            self.client = boto3.Session().client("s3", config=config)

    @cached_property
    def _impatient(self) -> "S3Client":
        """For the health check, which must not hold a server's thread for minutes when S3 hangs."""
        config = Config(retries={"mode": "standard", "total_max_attempts": 1}, connect_timeout=5, read_timeout=5)
        return boto3.Session().client("s3", config=config)

    @contextmanager
    def _usable(self) -> Iterator[None]:
        try:
            yield
        except (BotoCoreError, ClientError, ValueError) as error:
            raise Unavailable(f"the archive at {self.url()} cannot be used: {error}") from error

    def _create(self, key: str, data: bytes, keep_until: date | None) -> bool:
        place: dict[str, Any] = {"Bucket": self.bucket, "Key": self.prefix + key}
        retention: dict[str, Any] = {}
        if self.lock and keep_until and keep_until > today():
            until = datetime.combine(keep_until, time.max, UTC).replace(microsecond=0)
            retention = {"ObjectLockMode": self.lock.upper(), "ObjectLockRetainUntilDate": until}
        with self._usable():
            for _ in range(_RACES):
                try:
                    if len(data) > self.part_bytes:
                        self._in_parts(place, data, retention)
                    else:
                        self.client.put_object(**place, **retention, Body=data, IfNoneMatch="*")
                except ClientError as error:
                    if _code(error) == "PreconditionFailed":
                        return False
                    if _code(error) != "ConditionalRequestConflict":  # S3 asks for a retry after this one
                        raise
                else:
                    return True
        raise Unavailable(f"another writer keeps {self.url(key)} busy")

    def _in_parts(self, place: dict[str, Any], data: bytes, retention: dict[str, Any]) -> None:
        upload = self.client.create_multipart_upload(**place, **retention, ChecksumAlgorithm="CRC32")
        place = {**place, "UploadId": upload["UploadId"]}
        try:
            parts: list[CompletedPartTypeDef] = []
            for number, start in enumerate(range(0, len(data), self.part_bytes), 1):
                body = data[start : start + self.part_bytes]
                sent = self.client.upload_part(**place, PartNumber=number, Body=body, ChecksumAlgorithm="CRC32")
                parts.append({"PartNumber": number, "ETag": sent["ETag"]})
                if "ChecksumCRC32" in sent:
                    parts[-1]["ChecksumCRC32"] = sent["ChecksumCRC32"]
            self.client.complete_multipart_upload(**place, MultipartUpload={"Parts": parts}, IfNoneMatch="*")
        except BaseException:
            with suppress(BotoCoreError, ClientError):  # the first failure is the one to report
                self.client.abort_multipart_upload(**place)
            raise

    def _read(self, key: str) -> bytes:
        """A delete marker only hides an object, even a locked one, so this looks behind it."""
        place: dict[str, Any] = {"Bucket": self.bucket, "Key": self.prefix + key}
        with self._usable():
            if (data := self._fetch(place)) is not None:
                return data
            versions = [each for each in self._versions(place["Key"]) or () if each["Key"] == place["Key"]]
            if versions and (data := self._fetch(place | {"VersionId": versions[0]["VersionId"]})) is not None:
                return data
        raise Damaged(f"{self.url(key)} is missing")

    def _fetch(self, place: dict[str, Any]) -> bytes | None:
        try:
            return self.client.get_object(**place)["Body"].read()
        except self.client.exceptions.NoSuchKey:
            return None

    def _keys(self, prefix: str) -> Iterator[str]:
        folder = self.prefix + f"{prefix.strip('/')}/".lstrip("/")
        with self._usable():
            found: Iterable[Mapping[str, Any]] | None = self._versions(folder)
            if found is None:
                pages = self.client.get_paginator("list_objects_v2").paginate(Bucket=self.bucket, Prefix=folder)
                found = [item for page in pages for item in page.get("Contents", ())]
        return iter(dict.fromkeys(item["Key"].removeprefix(self.prefix) for item in found))

    def _versions(self, prefix: str) -> "list[ObjectVersionTypeDef] | None":
        """Newest first for each key. None if the store will not list them, and shows no sign of having any."""
        pages = self.client.get_paginator("list_object_versions").paginate(Bucket=self.bucket, Prefix=prefix)
        try:
            return [version for page in pages for version in page.get("Versions", ())]
        except ClientError as error:
            if _code(error) not in ("AccessDenied", "NotImplemented", "MethodNotAllowed"):
                raise
            if self._shows_versions():
                raise Unavailable(
                    f"the archive at {self.url()} cannot be used: its bucket's versions cannot be listed; "
                    "grant s3:ListBucketVersions and s3:GetObjectVersion"
                ) from error
            return None

    def _shows_versions(self) -> bool:
        answer: Any
        try:
            answer = self.client.get_object(Bucket=self.bucket, Key=self.prefix + MARKER)
            answer["Body"].close()
        except self.client.exceptions.NoSuchKey as missing:
            answer = missing.response
        return bool(self.lock or answer["ResponseMetadata"]["HTTPHeaders"].get("x-amz-version-id"))

    def url(self, key: str = "") -> str:
        return f"s3://{self.bucket}/{self.prefix}{key}"

    def _check(self) -> None:
        with self._usable():
            self._impatient.list_objects_v2(Bucket=self.bucket, Prefix=self.prefix, MaxKeys=1)
