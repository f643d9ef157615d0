import gzip
import threading
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import contextmanager

import pytest

from poa.errors import TooLarge
from poa.files import limits
from poa.files.large_upload_gate import taking_turns, weigh

UPLOADS = "/programmes/p/uploads"


def table(months, flow=1):
    return ("cpa,month,flow_m3\n" + "".join(f"a,2015-{n + 1:02},{flow}\n" for n in range(months))).encode()


@pytest.mark.parametrize(
    ("limit", "sent"),
    [
        ("MAX_BYTES", {"data": table(9)}),
        ("MAX_ROWS", {"data": table(9)}),
        ("MAX_CELLS", {"data": table(9)}),
        ("MAX_UNPACKED_BYTES", {"data": gzip.compress(table(9))}),
        ("MAX_UNPACKED_BYTES", {"data": gzip.compress(table(9)), "headers": {"Content-Encoding": "gzip"}}),
    ],
)
def test_past_a_limit_the_answer_states_it_and_nothing_is_stored(service, manager, monkeypatch, limit, sent):
    before = service.contents()
    monkeypatch.setattr(limits, limit, 8)
    assert "limit of 8 " in manager.post(UPLOADS, expect=413, **sent)["detail"]
    assert service.contents() == before


def test_json_has_limits_too(manager):
    deep = "[" * 40 + "]" * 40
    refusal = manager.post("/programmes/p/cpas", data=deep, content_type="application/json", expect=413)
    assert "32 levels" in refusal["detail"]


def test_a_packed_file_may_hold_fewer_cells_than_a_plain_one(manager, monkeypatch):
    monkeypatch.setattr(limits, "MAX_SPARSE_CELLS", 8)
    for headers in ({}, {"Content-Encoding": "gzip"}):
        assert "packed" in manager.post(UPLOADS, data=gzip.compress(table(9)), headers=headers, expect=413)["detail"]
    assert manager.upload(table(9))["added"] == 9


def test_a_small_file_cannot_claim_gigabytes_of_empty_cells(manager):
    wide = b"cpa,month,flow_m3" + b"," * 990 + b"\n" + b"a,2015-01,1\n" * 190_000
    assert "limit of 50,000,000 cells" in manager.upload(wide, expect=413)["detail"]


def test_twelve_million_rows_of_real_numbers_are_within_the_limits():
    rows, columns, bytes_in_a_row = 12_000_000, 16, 60
    limits.check_cells(rows * columns, rows * bytes_in_a_row, "cells", None)
    with pytest.raises(TooLarge):
        limits.check_cells(rows * columns, 0, "cells", None)


@contextmanager
def a_large_upload_being_read():
    begun, done = threading.Event(), threading.Event()

    def read():
        with taking_turns():
            weigh(limits.LARGE_BYTES + 1)
            begun.set()
            done.wait()

    (reader := threading.Thread(target=read)).start()
    begun.wait()
    try:
        yield
    finally:
        done.set()
        reader.join()


@pytest.mark.parametrize(
    ("limit", "value", "pack"),
    [("LARGE_CELLS", 20, bytes), ("LARGE_BYTES", 120, gzip.compress)],
    ids=["cells", "bytes"],
)
def test_large_uploads_take_turns_and_small_ones_pass_them(manager, monkeypatch, limit, value, pack):
    monkeypatch.setattr(limits, limit, value)
    large = [pack(table(12, flow)) for flow in range(2, 2 + limits.MAX_LARGE_UPLOADS)]
    send = lambda data: manager.service.send(  # noqa: E731
        "POST", f"/api/v1{UPLOADS}", data=data, headers={"Authorization": f"Bearer {manager.token}"}
    )
    with ThreadPoolExecutor(len(large)) as pool:
        with a_large_upload_being_read():
            sent = [pool.submit(send, data) for data in large]
            [one_too_many], waiting = wait(sent, return_when=FIRST_COMPLETED)
            assert (one_too_many.result().status_code, one_too_many.result().headers["Retry-After"]) == (503, "60")
            assert send(table(1)).status_code == 201
            assert not any(each.done() for each in waiting)
        assert {each.result().status_code for each in waiting} == {201}


def test_a_refused_large_upload_gives_up_its_turn(manager, monkeypatch):
    monkeypatch.setattr(limits, "LARGE_BYTES", 1)
    for _ in range(limits.MAX_LARGE_UPLOADS + 1):
        manager.upload(table(2, flow=-1), expect=422)
    assert manager.upload(table(2))["added"] == 2
