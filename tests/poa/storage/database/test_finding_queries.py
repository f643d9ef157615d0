"""The queries behind findings, on both databases."""

from poa.finding_log.senders import _sent_by_operators
from tests.support.service import months_from, readings

P = "/programmes/p"
REGISTER = "cpa,date,flow_m3\n" + "".join(f"a,2015-01-{day:02},{1000 + day}\n" for day in range(1, 32))


def test_findings_from_an_upload_to_the_ledger(service):
    manager = service.set_up("a", "b").manager
    manager.upload(readings(a={"2015-01": 100}, b=months_from("2015-01", [40])))
    operator = service.client("operator", programmes=["p"], cpas=["a"])
    operator.upload(REGISTER)
    factor = operator.upload("cpa,month,grid_ef_t_mwh\na,2015-01,0.9\n")

    def blocking():
        return sorted(each["kind"] for each in manager.items(f"/runs/{manager.run()['id']}/findings?status=open"))

    assert blocking() == blocking() == ["meter_register", "operators_value"]  # the second from the kept months
    with service.store.database.read() as session:  # as for an upload whose receipt has no role
        assert factor["id"] in _sent_by_operators(session, 1)
    operator.upload(REGISTER, map="cumulative: []")
    manager.post(f"{P}/findings/a~operators_value~grid_ef_t_mwh.low/acceptance", {"reason": "The new factor"})
    assert blocking() == []
    service.verifier.post(f"{P}/cpas/b/findings", {"message": "Why?"})
    assert list(service.issue("2015-01")["left_out"]) == ["b"]
    assert list(service.issued()) == [("a", 2015)]
    assert manager.post(f"/runs/{manager.run()['id']}/discard", {"reason": "Done"})["discarded"]["by"] == "manager"
