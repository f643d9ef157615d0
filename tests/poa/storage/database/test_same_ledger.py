"""A ledger must not depend on how its database is set up."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from sqlalchemy import insert, select, text

from poa.runs.balances import opening_balances
from poa.settings import Settings
from poa.storage.tables.issuance import Issuance, LedgerEntry
from poa.storage.tables.programmes import Cpa, Programme
from poa.store import open_store
from tests.support.servers import until
from tests.support.service import Service, readings


@pytest.mark.slow
def test_an_issuance_that_waited_sees_an_exclusion_whatever_the_default_isolation(postgres, monkeypatch):
    url = postgres.new_database()
    postgres.execute(f"ALTER DATABASE {url.rpartition('/')[2]} SET default_transaction_isolation = 'repeatable read'")
    with closing(open_store(Settings(database_url=url))) as store, ThreadPoolExecutor(1) as pool:
        site = Service(store).set_up("a")
        site.manager.upload(readings(a={"2015-01": 100}))
        run_id = site.verified("2015-01")

        with store.database.write() as session:
            session.execute(select(Programme.id).with_for_update(key_share=True))
            cpa = session.scalars(select(Cpa)).one()
            cpa.state, cpa.version = "excluded", cpa.version + 1
            session.flush()
            refusal = pool.submit(site.manager.post, f"/runs/{run_id}/issuance", expect=409)
            until(lambda: session.scalar(text("SELECT count(*) FROM pg_locks WHERE NOT granted")), 30)

        assert "are stale" in refusal.result()["detail"]
        assert site.issued() == {}


@pytest.mark.parametrize("tonnes", [(1e16, 1.0, -1e16), (1e16, -1e16, 1.0)])
def test_tonnes_add_up_to_the_same_bit_in_any_order(service, tonnes):
    service.set_up("a").manager.upload(readings(a={"2015-01": 0}))
    service.issue("2015-01")
    with service.store.database.write() as session:
        first, line = (session.execute(select(t.__table__)).mappings().one() for t in (Issuance, LedgerEntry))
        for n, er_t in enumerate(tonnes, 2):
            session.execute(insert(Issuance), {**first, "id": n, "number": n, "previous_id": n - 1, "run_id": None})
            session.execute(insert(LedgerEntry), {**line, "id": n, "issuance_id": n, "vintage": 2016, "er_t": er_t})

        assert opening_balances(session, [line["cpa_id"]])[1] == ("a", 2016, 1.0, 0.0, 0)
