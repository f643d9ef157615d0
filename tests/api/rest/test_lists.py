from sqlalchemy import event

from tests.api.rest.world import METER, PREFIX, filled, furnish, routes
from tests.support.service import PLAIN_TYPE, eligible_cpa, readings


def paged_routes(service):
    paths = service.send("GET", "/openapi.json").json["paths"]

    def is_paged(path):
        return any(each["name"] == "limit" for each in paths[PREFIX + path]["get"].get("parameters", ()))

    return [route for route in routes(service.app) if route.startswith("GET") and is_paged(route.split()[1])]


def measure(service, ids):
    """Each list's rows, and the queries that it took."""
    queries, found = [], {}

    def count(*_):
        queries.append(1)

    event.listen(service.store.database.engine, "before_cursor_execute", count)
    for route in paged_routes(service):
        queries.clear()
        path = filled(route, ids)[1].replace(f"with={ids['run_id']}", f"with={ids['first_run_id']}")
        found[route] = len(service.admin.get(path)["items"]), len(queries)
    event.remove(service.store.database.engine, "before_cursor_execute", count)
    return found


def busy_programme(service, code, site, size):
    """`size` or more of everything, and a run that has rises, excesses and stale CPAs."""
    ids, admin, at = furnish(service, code, site, size), service.admin, f"/programmes/{code}"
    verifier, cpas = service.client("verifier", programmes=[code]), [f"{code}-late-{n}" for n in range(size)]
    for n, cpa in enumerate(cpas):
        admin.post(f"{at}/cpa-types", PLAIN_TYPE | {"code": cpa})
        admin.patch(f"{at}/cpa-types/{ids['cpa_type']}", {"version": n + 1, "title": cpa})
        admin.post(
            f"{at}/cpas",
            eligible_cpa(cpa, site + size + n, type=cpa, estimate_t=1, meters=[METER | {"uncertainty": 1}]),
        )
        admin.post(f"{at}/cpas/{ids['cpa']}/meters", {"code": cpa, "readings": [f"fuel_t.kind{n}"]})
        admin.post(f"{at}/inclusions", {"included_on": "2015-01-01"})
        prior = {"cpa": cpa, "through": "2015-01", "vintages": [{"vintage": 2015, "credits": 1}]}
        admin.post(f"{at}/prior-issuances", {"cpas": [prior], "reason": "Registry"})
        admin.post(f"{at}/schedules", {"cron": "0 0 1 * *"})
        admin.post(f"{at}/invitations", {"name": cpa, "cpas": [cpa]})
        admin.post(f"{at}/evidence", data=cpa.encode())
        verifier.post(f"{at}/runs", {"cpas": [cpa]})
        service.client("operator", programmes=[code], cpas=cpas[: n + 1])
        upload = admin.upload(readings(**{ids["cpa"]: {"2015-01": n}}), code)
        admin.post(f"{at}/uploads/{upload['id']}/withdrawal", {"reason": "Wrong"})
    admin.upload(readings(**{cpa: {"2015-01": 9, "2015-02": 9} for cpa in cpas}), code)
    run = admin.run("2015-02", "issuance", code)["id"]
    for reasons in ("approvals", "estimate-reasons"):
        admin.post(f"/runs/{run}/{reasons}", {"cpas": cpas, "reason": "Checked"})
    admin.upload(readings(**{cpa: {"2015-02": 8} for cpa in cpas}), code)
    for cpa in cpas:
        admin.post(f"/runs/{run}/packs", {"cpas": [cpa]})
    return ids | {"run_id": run, "first_run_id": ids["run_id"]}


def test_no_list_takes_more_queries_for_more_rows(service):
    service.store.settings.shard_size = 100  # a run's tables are read shard by shard
    few = measure(service, busy_programme(service, "p", 0, 1))
    many = measure(service, busy_programme(service, "q", 10, 3))
    assert [route for route in few if many[route][0] <= few[route][0]] == ["GET /methodologies"]
    assert {route: many[route][1] for route in few} == {route: few[route][1] for route in few}
