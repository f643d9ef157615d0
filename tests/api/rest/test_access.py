"""Every route, with every role, and with ids that belong to someone else."""

import sqlite3
from contextlib import closing

import pytest

from tests.api.rest.world import PREFIX, filled, furnish, parameters, routes
from tests.support.service import PLAIN_TYPE, PROGRAMME, eligible_cpa, service_in

ADMIN, VERIFIER = {"admin"}, {"verifier"}
MANAGERS = {"admin", "manager"}
READERS, SENDERS = MANAGERS | VERIFIER, MANAGERS | {"operator"}
EVERYONE = READERS | SENDERS
P, CPA, RUN = "/programmes/{code}", "/programmes/{code}/cpas/{cpa}", "/runs/{run_id}"
REASON, PATCH = {"reason": "Because"}, {"version": 1}
PRIOR = {"cpa": "p-1", "through": "2015-01", "vintages": [{"vintage": 2015, "credits": 1}]}
CHANGE = {"version": 2, "from_month": "2016-01", "parameters": {"depth_m": 3}, **REASON}

# Who may, a body that is sound, and the status if it is not a success in a programme that furnish() has made.
EXPECTED = {
    "GET /audit": (ADMIN,),
    "GET /tokens": (ADMIN,),
    "POST /tokens": (ADMIN, {"name": "x", "role": "admin"}),
    "DELETE /tokens/{token_id}": (ADMIN,),
    "GET /methodologies": (EVERYONE,),
    "GET /methodologies/{methodology}": (EVERYONE,),
    "GET /programmes": (EVERYONE,),
    "POST /programmes": (MANAGERS, PROGRAMME | {"code": "new"}),
    f"GET {P}": (EVERYONE,),
    f"PATCH {P}": (MANAGERS, PATCH),
    f"GET {P}/audit": (READERS,),
    f"GET {P}/cpa-types": (EVERYONE,),
    f"POST {P}/cpa-types": (MANAGERS, PLAIN_TYPE),
    f"GET {P}/cpa-types/{{cpa_type}}": (EVERYONE,),
    f"PATCH {P}/cpa-types/{{cpa_type}}": (MANAGERS, PATCH),
    f"GET {P}/cpa-types/{{cpa_type}}/template": (EVERYONE,),
    f"GET {P}/cpa-types/{{cpa_type}}/versions": (EVERYONE,),
    f"GET {P}/cpas": (EVERYONE,),
    f"POST {P}/cpas": (MANAGERS, eligible_cpa("new", 99, type="p-type")),
    f"GET {CPA}": (EVERYONE,),
    f"PATCH {CPA}": (MANAGERS, {"version": 2, "name": "x"}),
    f"GET {CPA}/baseline": (EVERYONE, None, 404),
    f"GET {CPA}/eligibility": (READERS,),
    f"POST {CPA}/certificates": (SENDERS, b"x"),
    f"GET {CPA}/meters": (EVERYONE,),
    f"POST {CPA}/meters": (MANAGERS, {"code": "TT-1", "readings": ["temperature_c"]}),
    f"PATCH {CPA}/meters/{{meter}}": (MANAGERS, {"version": 2, "uncertainty": 1}),
    f"POST {CPA}/meters/{{meter}}/calibrations": (SENDERS, {"date": "2015-01-01"}),
    f"POST {CPA}/equipment": (MANAGERS, {"distributed": 1}),
    f"GET {CPA}/estimate": (EVERYONE,),
    f"POST {CPA}/exclusion": (MANAGERS, REASON),
    f"GET {CPA}/map": (EVERYONE,),
    f"PUT {CPA}/map": (SENDERS, {"step": "day"}),
    f"POST {CPA}/parameter-changes": (MANAGERS, CHANGE),
    f"GET {CPA}/readings": (EVERYONE,),
    f"POST {CPA}/renewals": (MANAGERS, {"version": 2, "crediting_years": 7}),
    f"POST {CPA}/statements": (MANAGERS, {"criterion": "no_diverted_aid", "evidence": "x"}),
    f"GET {CPA}/template": (EVERYONE,),
    f"GET {P}/evidence": (READERS,),
    f"POST {P}/evidence": (MANAGERS, b"x"),
    f"GET {P}/evidence/{{sha256}}": (READERS,),
    f"POST {CPA}/findings": (VERIFIER, {"message": "Why?"}),
    f"GET {P}/findings": (EVERYONE,),
    f"GET {P}/findings/{{finding_id}}": (EVERYONE,),
    f"POST {P}/findings/{{finding_id}}/acceptance": (MANAGERS, REASON, 409),
    f"POST {P}/findings/{{finding_id}}/answers": (MANAGERS, {"answer": "Because"}),
    f"POST {P}/findings/{{finding_id}}/closure": (VERIFIER, {"note": "Seen"}),
    f"GET {RUN}/findings": (READERS,),
    f"GET {RUN}/findings/{{finding_id}}": (READERS,),
    f"POST {RUN}/acceptances": (MANAGERS, {"findings": ["p-0~departure~b0.overridden"], **REASON}, 409),
    f"POST {RUN}/discard": (MANAGERS, REASON),
    f"GET {P}/inclusions": (READERS,),
    f"POST {P}/inclusions": (MANAGERS, {}, 409),
    f"GET {P}/inclusions/{{inclusion_id}}": (READERS,),
    f"GET {P}/cpa-types/{{cpa_type}}/list-template": (MANAGERS,),
    f"POST {P}/cpa-lists": (MANAGERS, eligible_cpa("new", 99, type="p-type")),
    f"POST {P}/parameter-changes": (MANAGERS, {"cpas": {"p-0": 2}, **{k: CHANGE[k] for k in CHANGE if k != "version"}}),
    f"GET {P}/invitations": (MANAGERS,),
    f"POST {P}/invitations": (MANAGERS, {"name": "x", "cpas": ["p-0"]}),
    f"DELETE {P}/invitations/{{invitation_id}}": (MANAGERS,),
    f"GET {P}/people": (MANAGERS,),
    f"PUT {P}/people/{{person_id}}": (MANAGERS, {"cpas": ["p-1"]}),
    f"DELETE {P}/people/{{person_id}}": (MANAGERS,),
    f"GET {P}/owner-statements": (READERS,),
    f"GET {P}/forecast": (READERS,),
    f"GET {P}/issuances": (READERS,),
    f"GET {P}/ledger": (READERS,),
    f"POST {P}/prior-issuances": (MANAGERS, {"cpas": [PRIOR], **REASON}),
    f"GET {P}/runs": (READERS,),
    f"POST {P}/runs": (READERS, {"kind": "preview"}),
    f"GET {P}/schedules": (READERS,),
    f"POST {P}/schedules": (MANAGERS, {"cron": "0 0 1 * *"}),
    f"GET {P}/schedules/{{schedule_id}}": (READERS,),
    f"PATCH {P}/schedules/{{schedule_id}}": (MANAGERS, PATCH),
    f"DELETE {P}/schedules/{{schedule_id}}": (MANAGERS,),
    f"GET {P}/uploads": (EVERYONE,),
    f"POST {P}/uploads": (SENDERS, b"cpa,month,flow_m3\np-0,2015-02,1\n"),
    f"GET {P}/uploads/{{upload_id}}": (EVERYONE,),
    f"GET {P}/uploads/{{upload_id}}/files/{{position}}": (EVERYONE,),
    f"POST {P}/uploads/{{upload_id}}/withdrawal": (SENDERS, REASON),
    f"GET {RUN}": (READERS,),
    f"GET {RUN}/approvals": (READERS,),
    f"POST {RUN}/approvals": (MANAGERS, {"cpas": ["p-0"], **REASON}, 422),
    f"GET {RUN}/comparison": (READERS,),
    f"GET {RUN}/cpas": (READERS,),
    f"GET {RUN}/cpas/{{cpa}}/explanation": (READERS,),
    f"GET {RUN}/cpas/{{cpa}}/workbook": (READERS,),
    f"GET {RUN}/due": (READERS,),
    f"GET {RUN}/estimate-reasons": (READERS,),
    f"POST {RUN}/estimate-reasons": (MANAGERS, {"cpas": ["p-0"], **REASON}, 422),
    f"POST {RUN}/issuance": (MANAGERS, {}, 409),
    f"GET {RUN}/manifest": (READERS,),
    f"GET {RUN}/issuable": (READERS,),
    f"GET {RUN}/losses": (READERS,),
    f"GET {RUN}/notes": (READERS,),
    f"GET {RUN}/packs": (READERS,),
    f"POST {RUN}/packs": (READERS, {}),
    f"GET {RUN}/packs/{{pack_id}}": (READERS,),
    f"GET {RUN}/packs/{{pack_id}}/file": (READERS,),
    f"GET {RUN}/report": (READERS,),
    f"GET {RUN}/results": (READERS,),
    f"POST {RUN}/retry": (READERS - VERIFIER, None, 409),
    f"GET {RUN}/stale": (READERS,),
    f"POST {RUN}/verification": (VERIFIER, {"decision": "verified"}),
}
OWNED = ("code", "cpa_type", "cpa", "inclusion_id", "upload_id", "run_id", "schedule_id", "sha256", "pack_id")
OWNED += ("invitation_id", "person_id", "finding_id")


class Walk:
    def __init__(self, service):
        self.service, self.own, self.strangers = service, furnish(service, "p", 0), furnish(service, "q", 10)
        self.neighbours = {"cpa": "p-1", "upload_id": service.admin.items("/programmes/p/uploads?cpa=p-1")[0]["id"]}
        self.neighbours["finding_id"] = "p-1~departure~b0.overridden"
        self.tokens = {role: service.client(role, programmes=["p"]).token for role in ("manager", "verifier")}
        operator = service.client("operator", programmes=["p"], cpas=["p-0"])
        self.tokens["operator"] = operator.token
        self.own["upload_id"] = operator.upload("cpa,month,flow_m3\np-0,2015-03,1\n")["id"]
        self.tokens["admin"] = service.admin.token

    def call(self, route, token, ids):
        method, path = filled(route, ids)
        body = (*EXPECTED[route], None)[1]
        headers = token and {"Authorization": f"Bearer {token}"}
        sent = {"data" if isinstance(body, bytes) else "json": body}
        return self.service.send(method, PREFIX + path, headers=headers, **sent).status_code


@pytest.fixture(scope="module")
def walk(tmp_path_factory):
    with service_in(tmp_path_factory.mktemp("walk")) as service:
        yield Walk(service)


@pytest.fixture
def every_route(walk):
    found = routes(walk.service.app)
    assert found == sorted(EXPECTED), "EXPECTED must say who may call each route"
    return found


def test_what_is_not_granted_is_denied_and_changes_nothing(walk, every_route):
    ungranted = {role: walk.service.client(role, "newcomer").token for role in EVERYONE - ADMIN}
    before, wrong = walk.service.contents(), []

    def expect(status, route, who, token, ids):
        if (found := walk.call(route, token, ids)) != status:
            wrong.append(f"{route}: {who} got {found}, not {status}")

    for route in every_route:
        allowed, owned = EXPECTED[route][0], [name for name in parameters(route) if name in OWNED]
        expect(401, route, "no token", None, walk.own)
        expect(401, route, "a made-up token", "poa_made-up", walk.own)
        for role in EVERYONE - allowed:
            expect(403, route, role, walk.tokens[role], walk.own)
        for role in allowed - ADMIN if owned else ():
            expect(404, route, f"{role} with a stranger's ids", walk.tokens[role], walk.strangers)
            expect(404, route, f"{role} with no grant", ungranted[role], walk.own)
        for role in allowed:
            for name in owned[1:]:
                ids = walk.own | {name: walk.strangers[name]}
                expect(404, route, f"{role} with a stranger's {name} under their own path", walk.tokens[role], ids)
        if "operator" in allowed and walk.neighbours.keys() & owned:
            expect(404, route, "operator with another site's ids", walk.tokens["operator"], walk.own | walk.neighbours)
    assert wrong == []
    assert walk.service.contents() == before


def test_what_is_granted_is_allowed(walk, every_route):
    wrong, path = [], walk.service.store.settings.folder / "poa.sqlite"
    with closing(sqlite3.connect(path)) as database, closing(sqlite3.connect(":memory:")) as saved:
        database.backup(saved)
        archived = set((root := walk.service.store.archive.root).rglob("*.json"))
        for route in every_route:
            allowed, _, refusal = (*EXPECTED[route], None, None)[:3]
            for role in allowed:
                status = walk.call(route, walk.tokens[role], walk.own)
                if status != refusal if refusal else status >= 300:
                    wrong.append(f"{route}: {role} got {status}")
                if not route.startswith("GET"):
                    saved.backup(database)
                    for record in set(root.rglob("*.json")) - archived:  # or the database would look restored
                        record.unlink()
    assert wrong == []


def test_a_verifier_may_start_a_preview_but_no_run_for_issuance(walk):
    verifier = walk.service.client("verifier", programmes=["p"])
    verifier.post("/programmes/p/runs", {"kind": "issuance", "through": "2015-01"}, expect=403)
    assert [programme["code"] for programme in verifier.items("/programmes")] == ["p"]
