"""What the database refuses by itself, whatever the code above it does."""

import pytest
from sqlalchemy import delete, insert, select, text, update
from sqlalchemy.exc import IntegrityError

from poa.storage.tables.issuance import Issuance, LedgerEntry, Settlement
from poa.storage.tables.runs import Run
from poa.storage.tables.schema import METADATA
from tests.support.service import months_from, readings

NEVER_CHANGED = {
    *("audit_events", "cpa_type_versions", "evidence", "inclusions", "issuances", "ledger_entries", "run_reasons"),
    *("settlements", "upload_cpas", "upload_parts", "uploads", "withdrawals", "finding_events", "row_blocks"),
}


@pytest.fixture
def site(service):
    """Two issuances of one CPA, with serials 1 to 100 and 101 to 200."""
    service.set_up("a", estimate_t=1)
    service.manager.upload(readings(a=months_from("2015-01", [100, 100])))
    service.runs = [service.issue(month)["run_id"] for month in ("2015-01", "2015-02")]
    return service


def refusal(site, statement):
    """The database's words, or None if it takes the statement. Nothing is kept."""
    with site.store.database.engine.connect() as connection:
        try:
            connection.execute(statement)
        except IntegrityError as error:
            return str(error.orig)
    return None


def like_the_last(site, model, **changes):
    with site.store.database.read() as session:
        row = session.execute(select(model.__table__).order_by(*model.__table__.primary_key)).all()[-1]._asdict()
    row.pop("id", None)
    return lambda **more: refusal(site, insert(model).values(row | changes | more))


def test_nothing_issued_uploaded_or_audited_is_updated_or_deleted(site):
    site.manager.post(f"/runs/{site.runs[0]}/estimate-reasons", {"cpas": ["a"], "reason": "A second shift"})
    site.manager.post("/programmes/p/evidence?name=a.txt", data=b"certificate")
    upload = site.manager.upload(readings(a={"2015-03": 1}))
    site.manager.post(f"/programmes/p/uploads/{upload['id']}/withdrawal", {"reason": "Wrong file"})
    site.manager.upload("cpa,date,flow_m3\na,2015-04-01,1\na,2015-04-02,1\n")
    site.verifier.post("/programmes/p/cpas/a/findings", {"message": "Why?"})

    assert {name for name, table in METADATA.tables.items() if table.info.get("append_only")} == NEVER_CHANGED
    for name in NEVER_CHANGED:
        table = METADATA.tables[name]
        changes = [update(table).values({table.c[0]: table.c[0]}), delete(table)]
        if not site.store.database.is_sqlite:
            changes.append(text(f"TRUNCATE {name} CASCADE"))
        for change in changes:
            assert f"{name} is append-only" in (refusal(site, change) or "taken")


def test_the_chain_cannot_fork_and_a_run_is_in_it_once(site):
    link = like_the_last(site, Issuance, number=3, previous_id=2, run_id=None)

    assert link() is None
    assert "previous_id" in link(previous_id=1)
    assert "number" in link(number=2)
    assert "follows_another" in link(previous_id=None)
    assert "run_id" in link(run_id=site.runs[0])
    assert "foreign key" in link(run_id="no-such-run").lower()

    preview = site.manager.run()["id"]
    assert "preview_is_not_issued" in refusal(site, update(Run).filter_by(id=preview).values(status="issued"))


def test_periods_cannot_overlap_or_leave_a_gap(site):
    march = 2015 * 12 + 2
    period = like_the_last(site, Settlement, position=3, first_month=march, last_month=march + 5)

    assert period() is None
    assert period(first_month=None, last_month=march - 1) is None
    for wrong in ({"first_month": march - 1}, {"first_month": march + 1}, {"first_month": None}, {"position": 4}):
        assert "periods must follow on" in period(**wrong)
    assert period(position=2, first_month=None, last_month=march - 2)


def test_credits_have_serials_that_never_overlap(site):
    block = like_the_last(site, LedgerEntry, vintage=2016, credits=10, net_credits=9, serial_from=201, serial_to=210)

    assert block() is None
    assert "overlap" in block(serial_from=200, serial_to=209)
    assert "overlap" in block(serial_from=50, serial_to=59)
    assert "ck_ledger_entries_serials" in block(credits=11)
    assert "ck_ledger_entries_net" in block(net_credits=11)
    assert "credits_have_serials" in block(serial_from=None, serial_to=None)
    assert "ck_ledger_entries_kind" in block(kind="forgone", serial_from=None, serial_to=None)
    assert "unique" in block(vintage=2015).lower()
