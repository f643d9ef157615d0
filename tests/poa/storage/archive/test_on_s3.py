from contextlib import closing
from datetime import date

import pytest

from poa.errors import Unavailable
from poa.settings import Settings
from poa.store import open_store
from tests.support.restoring import back_up
from tests.support.service import Service, readings


def test_an_upload_a_run_and_an_issuance_are_locked_in_s3_and_replay_from_there(poa, s3, bucket):
    locked = f"{bucket}-locked"
    s3.create_bucket(Bucket=locked, ObjectLockEnabledForBucket=True)
    with closing(open_store(Settings(archive_url=f"s3://{locked}/a/b/", archive_lock="governance"))) as store:
        service = Service(store).set_up("a", programme={"start": "2015-01-01", "life_years": 28})
        service.manager.upload(readings(a={"2015-01": 100}))
        issuance = service.issue("2015-01")
        run = service.manager.get(f"/runs/{issuance['run_id']}")

    assert issuance["credits"] == 100
    assert run["archive"] == f"s3://{locked}/a/b/programmes/p/runs/{run['id']}"
    assert not (store.settings.folder / "archive").exists()
    keys = [each["Key"] for each in s3.list_objects_v2(Bucket=locked)["Contents"]]
    keys.remove("a/b/archive.json")
    assert {key.split("/")[4] for key in keys} == {"uploads", "changes", "runs", "issuances"}
    kept_until = {s3.head_object(Bucket=locked, Key=key)["ObjectLockRetainUntilDate"].date() for key in keys}
    assert kept_until == {date(2044, 12, 31)}

    replayed = poa("replay", run["archive"])
    assert (replayed.exit_code, run["manifest_sha256"] in replayed.stdout) == (0, True)
    s3.put_object(Bucket=locked, Key=next(key for key in keys if key.endswith("/due.parquet")), Body=b"overwritten")
    assert poa("replay", run["archive"]).exit_code == 3


def test_a_delete_marker_does_not_hide_an_issuance(poa, s3, bucket, monkeypatch):
    locked = f"{bucket}-locked"
    s3.create_bucket(Bucket=locked, ObjectLockEnabledForBucket=True)
    monkeypatch.setenv("POA_ARCHIVE_URL", f"s3://{locked}")
    with closing(open_store(Settings(archive_lock="compliance"))) as store:
        service = Service(store).set_up("a")
        service.manager.upload(readings(a={"2015-01": 100}))
        restore = back_up(store)
        service.issue("2015-01")
        for each in s3.list_objects_v2(Bucket=locked, Prefix="programmes/p/issuances")["Contents"]:
            s3.delete_object(Bucket=locked, Key=each["Key"])
        restore()

        refusal = service.manager.post(f"/runs/{service.verified('2015-01')}/issuance", expect=409)

        assert "the archive holds issuance 1 of p" in refusal["detail"]
        assert "Entered issuance 1: 100 credits." in poa("recover-ledger", "p").stdout


@pytest.mark.parametrize("versioned", [False, True])
def test_the_right_to_list_versions_is_needed_only_where_there_are_some(s3, bucket, s3_front, versioned):
    if versioned:
        s3.put_bucket_versioning(Bucket=bucket, VersioningConfiguration={"Status": "Enabled"})
    with closing(open_store(Settings(archive_url=f"s3://{bucket}"))) as store:
        s3_front.fault = lambda _, path: (403, "AccessDenied") if "?versions" in path else None
        if versioned:
            with pytest.raises(Unavailable, match="grant s3:ListBucketVersions"):
                store.archive.keys()
        else:
            assert list(store.archive.keys()) == ["archive.json"]
