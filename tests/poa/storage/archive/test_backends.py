import os
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime

import pytest
from botocore.errorfactory import ClientExceptionsFactory
from botocore.exceptions import ClientError

from poa.errors import Damaged, Refused, Unavailable
from poa.storage.archive import open_archive
from poa.storage.archive.s3 import S3Archive
from tests.support.s3_front import ANSWER_LOST, DOWN, IGNORES_CONDITION

SHA256_OF_ABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
LEAST_PART = 5 * 2**20


@pytest.fixture(params=["folder", "s3"])
def archive(request, tmp_path):
    return open_archive(str(tmp_path) if request.param == "folder" else f"s3://{request.getfixturevalue('bucket')}/x")


@pytest.fixture
def fronted(bucket, s3_front, monkeypatch):
    monkeypatch.setattr("botocore.retries.standard.ExponentialBackoff.delay_amount", lambda *_: 0)
    return S3Archive(bucket, "x", part_bytes=LEAST_PART)


def test_an_object_is_written_once_and_a_retry_is_harmless(archive):
    stored = archive.put("a/b.txt", b"abc")

    assert stored == archive.put("a/b.txt", b"abc") == {"key": "a/b.txt", "sha256": SHA256_OF_ABC, "size": 3}
    with pytest.raises(Damaged, match="already there with other contents"):
        archive.put("a/b.txt", b"abd")
    assert archive.get(stored) == b"abc"


def test_a_missing_key_is_known_though_threads_gave_the_client_rival_error_classes(bucket, monkeypatch):
    """botocore makes them at a client's first error, with no lock, so each of several threads may make its own."""
    archive = S3Archive(bucket, "x")
    model = archive.client.meta.service_model
    anew = property(lambda _: ClientExceptionsFactory().create_client_exceptions(model))
    monkeypatch.setattr(type(archive.client), "exceptions", anew)

    assert archive.get(archive.put("new", b"abc")) == b"abc"
    with pytest.raises(Damaged, match="is missing"):
        archive.read("lost")


def test_a_missing_or_altered_object_is_damage(archive):
    archive.put("altered", b"abd")
    for key, words in (("altered", "does not match"), ("lost", "is missing")):
        with pytest.raises(Damaged, match=words):
            archive.get({"key": key, "sha256": SHA256_OF_ABC, "size": 3})


def test_a_listing_keeps_to_its_folder(archive):
    for key in ("p/1", "p/sub/2", "p2/3"):
        archive.put(key, b"")

    assert list(archive.keys("p")) == ["p/1", "p/sub/2"]
    assert list(archive.keys("none")) == []


def test_of_writers_that_race_in_a_folder_one_wins(tmp_path):
    archive = open_archive(str(tmp_path))
    with ThreadPoolExecutor(8) as pool:
        writes = [pool.submit(archive.put, "a/b/key", bytes([n]) * 100_000) for n in range(8)]

    assert sorted(type(write.exception()).__name__ for write in writes) == ["Damaged"] * 7 + ["NoneType"]
    assert len(archive.get(next(write.result() for write in writes if not write.exception()))) == 100_000
    assert [path.name for path in (tmp_path / "a/b").iterdir()] == ["key"]


def test_a_folder_that_has_gone_is_an_outage_and_is_not_started_anew(tmp_path):
    archive = open_archive(str(tmp_path / "unmounted"))
    for use in (archive.check, lambda: archive.put("a/b", b""), lambda: archive.read("a/b"), lambda: [*archive.keys()]):
        with pytest.raises(Unavailable, match="No such file or directory"):
            use()
    assert not (tmp_path / "unmounted").exists()


@pytest.mark.parametrize(("url", "lock"), [("gs://bucket", None), ("s3://", None), ("folder", "governance")])
def test_a_setting_that_cannot_work_is_refused(url, lock):
    with pytest.raises(Refused):
        open_archive(url, lock)


@pytest.mark.parametrize("fault", [(503, "SlowDown"), (409, "ConditionalRequestConflict"), DOWN, ANSWER_LOST])
def test_s3_writes_are_conditional_and_tried_again(fronted, s3_front, fault):
    faults = iter([fault, fault])
    s3_front.fault = lambda method, _: next(faults, None) if method == "PUT" else None

    stored = fronted.put("key", b"abc")

    assert [headers["If-None-Match"] for method, _, headers in s3_front.requests if method == "PUT"] == ["*"] * 3
    assert fronted.get(stored) == b"abc"


@pytest.mark.parametrize("fault", [(507, "StorageFull"), (403, "AccessDenied"), DOWN])
def test_s3_that_keeps_failing_is_an_outage_and_not_damage(fronted, s3_front, fault):
    s3_front.fault = lambda *_: fault
    for use in (fronted.check, lambda: fronted.put("key", b""), lambda: fronted.read("key"), lambda: [*fronted.keys()]):
        with pytest.raises(Unavailable, match=r"the archive at s3://.*/x/ cannot be used"):
            use()


def test_s3_listings_go_on_past_the_first_page(fronted, s3_front):
    keys = [fronted.put(f"p/{n}", b"")["key"] for n in range(5)]
    fronted.client.meta.events.register("provide-client-params.s3.ListObjectVersions", two_a_page)

    assert list(fronted.keys("p")) == keys
    assert sum("key-marker" in path for _, path, _ in s3_front.requests) == 2


def two_a_page(params, **_):
    params["MaxKeys"] = 2


def test_a_large_object_goes_in_parts_and_once(fronted, s3_front, s3, bucket):
    data = os.urandom(LEAST_PART + 1)
    s3_front.fault = lambda _, path: (507, "StorageFull") if "partNumber=2" in path else None
    with pytest.raises(Unavailable):
        fronted.put("large", data)
    s3_front.mend()

    stored = fronted.put("large", data)

    assert fronted.put("large", data) == stored
    with pytest.raises(Damaged, match="other contents"):
        fronted.put("large", data[::-1])
    assert fronted.get(stored) == data
    assert s3.head_object(Bucket=bucket, Key="x/large")["ETag"].endswith('-2"')
    assert "Uploads" not in s3.list_multipart_uploads(Bucket=bucket)


def test_object_lock_holds_an_object_through_its_last_day(s3, s3_front, bucket):
    locked = f"{bucket}-locked"
    s3.create_bucket(Bucket=locked, ObjectLockEnabledForBucket=True)
    archive = S3Archive(locked, "", "compliance", LEAST_PART)

    archive.put("kept", b"abc", date(2150, 6, 30))
    archive.put("past", b"abc", date(2015, 6, 30))
    archive.put("large", bytes(LEAST_PART + 1), date(2150, 6, 30))

    kept = s3.head_object(Bucket=locked, Key="kept")
    assert kept["ObjectLockRetainUntilDate"] == datetime(2150, 6, 30, 23, 59, 59, tzinfo=UTC)
    with pytest.raises(ClientError, match="AccessDenied"):
        s3.delete_object(Bucket=locked, Key="kept", VersionId=kept["VersionId"])
    assert "ObjectLockMode" not in s3.head_object(Bucket=locked, Key="past")
    (begun,) = (headers for _, path, headers in s3_front.requests if path.endswith("?uploads"))
    assert begun["x-amz-object-lock-mode"] == "COMPLIANCE"


@pytest.mark.parametrize("size", [3, LEAST_PART + 1])
def test_a_store_that_ignores_the_condition_overwrites_nothing(fronted, s3_front, size):
    s3_front.fault = lambda *_: IGNORES_CONDITION
    stored = fronted.put("key", bytes(size))

    with pytest.raises(Damaged, match="other contents"):
        fronted.put("key", b"x" * size)
    assert fronted.get(stored) == bytes(size)


def test_a_store_that_refuses_the_condition_is_written_without_it(fronted, s3_front):
    s3_front.fault = lambda *_: (501, "NotImplemented") if "If-None-Match" in s3_front.requests[-1][2] else None

    assert fronted.get(fronted.put("key", b"abc")) == b"abc"


def test_writes_carry_an_md5_and_none_of_the_checksums_that_older_stores_refuse(fronted, s3_front):
    fronted.put("small", b"abc")
    fronted.put("large", bytes(LEAST_PART + 1))

    sums = [headers["Content-MD5"] for method, _, headers in s3_front.requests if method == "PUT"]
    assert (sums[0], len(sums), all(sums)) == ("kAFQmDzST7DWlj99KOF/cg==", 3, True)
    assert [name for *_, headers in s3_front.requests for name in headers if "checksum" in name.lower()] == []
