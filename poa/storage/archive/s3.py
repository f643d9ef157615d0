"""The archive in an S3 bucket. Credentials, region and endpoint come from boto3's usual settings."""

import math
from base64 import b64encode
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime, time
from hashlib import md5
from time import monotonic
from typing import TYPE_CHECKING, Any

import boto3
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError, ConnectTimeoutError, ReadTimeoutError

from poa.errors import Damaged, Unavailable
from poa.months import today
from poa.storage.archive.base import MARKER, Archive

if TYPE_CHECKING:
    from mypy_boto3_s3.type_defs import CompletedPartTypeDef, ObjectVersionTypeDef

PART_BYTES = 32 * 2**20
_RACES = 3
_SHUNNED_SECONDS = 1.0


def _code(error: ClientError) -> str:
    return error.response.get("Error", {}).get("Code", "")


def _raise_unless_missing(error: ClientError) -> None:
    """By its code, since botocore's classes of errors can differ between threads that share a client."""
    if _code(error) != "NoSuchKey":
        raise error


def _summed(body: bytes) -> dict[str, Any]:
    """Every store checks an MD5, and Object Lock needs a sum."""
    return {"Body": body, "ContentMD5": b64encode(md5(body, usedforsecurity=False).digest()).decode()}


class S3Archive(Archive):
    def __init__(
        self,
        bucket: str,
        prefix: str,
        lock: str | None = None,
        part_bytes: int = PART_BYTES,
        timeout_seconds: float = 8,
    ) -> None:
        self.bucket, self.lock, self.part_bytes = bucket, lock, part_bytes
        self.prefix = f"{prefix.strip('/')}/".lstrip("/")
        self._condition: dict[str, Any] = {"IfNoneMatch": "*"}
        self._hung_at = -math.inf
        config = Config(
            retries={"mode": "standard"},
            connect_timeout=timeout_seconds,
            read_timeout=timeout_seconds,
            max_pool_connections=32,
            # Over HTTPS boto3's own checksums trail a body of unstated length, which many stores refuse.
            request_checksum_calculation="when_required",
            response_checksum_validation="when_required",
        )
        with self._usable():
            self.client = boto3.Session().client("s3", config=config)

    @contextmanager
    def _usable(self) -> Iterator[None]:
        if monotonic() - self._hung_at < _SHUNNED_SECONDS:  # or all who queued behind a lock would wait in turn
            raise Unavailable(f"the archive at {self.url()} cannot be used: it is not answering")
        try:
            yield
        except (BotoCoreError, ClientError, ValueError) as error:
            if isinstance(error, ConnectTimeoutError | ReadTimeoutError):
                self._hung_at = monotonic()
            raise Unavailable(f"the archive at {self.url()} cannot be used: {error}") from error

    def _create(self, key: str, data: bytes, keep_until: date | None) -> bool:
        """It looks first, since some stores ignore the condition, and all do where a delete marker lies on top."""
        place: dict[str, Any] = {"Bucket": self.bucket, "Key": self.prefix + key}
        with self._usable():
            return not self._is_taken(place) and self._send(place, data, keep_until, len(data) > self.part_bytes)

    def _is_taken(self, place: dict[str, Any]) -> bool:
        try:
            self.client.get_object(**place)["Body"].close()  # unlike HEAD, its refusal says why
        except ClientError as error:
            _raise_unless_missing(error)
            return bool(self._versions_of(place["Key"]))
        return True

    def honours_condition(self, key: str, in_parts: bool) -> bool:
        """Writes a small object twice, and sees whether the store refuses. Nothing but `poa doctor` needs to know."""
        place: dict[str, Any] = {"Bucket": self.bucket, "Key": self.prefix + key}
        with self._usable():
            return not all(self._send(place, b"poa doctor", None, in_parts) for _ in range(2))

    def has_object_lock(self) -> bool | None:
        """None if the store will not say."""
        with self._usable():
            try:
                found = self.client.get_object_lock_configuration(Bucket=self.bucket)["ObjectLockConfiguration"]
            except ClientError as error:
                return None if _code(error) == "AccessDenied" else False
        return found.get("ObjectLockEnabled") == "Enabled"

    def _send(self, place: dict[str, Any], data: bytes, keep_until: date | None, in_parts: bool) -> bool:
        retention: dict[str, Any] = {}
        if self.lock and keep_until and keep_until > today():
            until = datetime.combine(keep_until, time.max, UTC).replace(microsecond=0)
            retention = {"ObjectLockMode": self.lock.upper(), "ObjectLockRetainUntilDate": until}
        for _ in range(_RACES):
            condition = self._condition
            try:
                if in_parts:
                    self._in_parts(place, data, retention, condition)
                    if retention:  # Ceph 16 forgets the retention that the parts were begun with
                        lock: Any = {"Mode": retention["ObjectLockMode"], "RetainUntilDate": until}
                        self.client.put_object_retention(**place, Retention=lock)
                else:
                    self.client.put_object(**place, **retention, **_summed(data), **condition)
            except ClientError as error:
                if _code(error) == "PreconditionFailed":
                    return False
                if _code(error) == "NotImplemented" and condition:
                    self._condition = {}
                elif _code(error) != "ConditionalRequestConflict":  # S3 asks for a retry after this one
                    raise
            else:
                return True
        raise Unavailable(f"another writer keeps s3://{self.bucket}/{place['Key']} busy")

    def _in_parts(
        self, place: dict[str, Any], data: bytes, retention: dict[str, Any], condition: dict[str, Any]
    ) -> None:
        place = {**place, "UploadId": self.client.create_multipart_upload(**place, **retention)["UploadId"]}
        try:
            parts: list[CompletedPartTypeDef] = []
            for number, start in enumerate(range(0, len(data), self.part_bytes), 1):
                body = _summed(data[start : start + self.part_bytes])
                sent = self.client.upload_part(**place, PartNumber=number, **body)
                parts.append({"PartNumber": number, "ETag": sent["ETag"]})
            self.client.complete_multipart_upload(**place, MultipartUpload={"Parts": parts}, **condition)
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
            versions = self._versions_of(place["Key"])
            if versions and (data := self._fetch(place | {"VersionId": versions[0]})) is not None:
                return data
        raise Damaged(f"{self.url(key)} is missing")

    def _fetch(self, place: dict[str, Any]) -> bytes | None:
        try:
            return self.client.get_object(**place)["Body"].read()
        except ClientError as error:
            _raise_unless_missing(error)
            return None

    def _keys(self, prefix: str) -> Iterator[str]:
        folder = self.prefix + f"{prefix.strip('/')}/".lstrip("/")
        with self._usable():
            found: Iterable[Mapping[str, Any]] | None = self._versions(folder)
            if found is None:
                if self._shows_versions():
                    raise Unavailable(
                        f"the archive at {self.url()} cannot be used: its bucket's versions cannot be listed; "
                        "grant s3:ListBucketVersions and s3:GetObjectVersion"
                    )
                pages = self.client.get_paginator("list_objects_v2").paginate(Bucket=self.bucket, Prefix=folder)
                found = [item for page in pages for item in page.get("Contents", ())]
        return iter(dict.fromkeys(item["Key"].removeprefix(self.prefix) for item in found))

    def _versions_of(self, key: str) -> list[str]:
        return [each["VersionId"] for each in self._versions(key) or () if each["Key"] == key]

    def _versions(self, prefix: str) -> "list[ObjectVersionTypeDef] | None":
        """Newest first for each key. None if the store will not list them."""
        pages = self.client.get_paginator("list_object_versions").paginate(Bucket=self.bucket, Prefix=prefix)
        try:
            return [version for page in pages for version in page.get("Versions", ())]
        except ClientError as error:
            if _code(error) not in ("AccessDenied", "NotImplemented", "MethodNotAllowed"):
                raise
            return None

    def _shows_versions(self) -> bool:
        answer: Any
        try:
            answer = self.client.get_object(Bucket=self.bucket, Key=self.prefix + MARKER)
            answer["Body"].close()
        except ClientError as error:
            _raise_unless_missing(error)
            answer = error.response
        return bool(self.lock or answer["ResponseMetadata"]["HTTPHeaders"].get("x-amz-version-id"))

    def url(self, key: str = "") -> str:
        return f"s3://{self.bucket}/{self.prefix}{key}"

    def _check(self) -> None:
        with self._usable():
            self.client.list_objects_v2(Bucket=self.bucket, Prefix=self.prefix, MaxKeys=1)
