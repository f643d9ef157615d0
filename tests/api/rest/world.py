"""Programmes that hold one of everything, so that every route can be called with real ids."""

import re

from tests.support.service import PLAIN_TYPE, PROGRAMME, eligible_cpa, readings

PREFIX = "/api/v1"
METER = {"code": "FT-1", "readings": ["flow_m3"]}
_PARAMETER = re.compile(r"<(?:\w+:)?(\w+)>")


def routes(app):
    """Each method and path, written as `GET /runs/{run_id}`."""
    return sorted(
        f"{method} " + _PARAMETER.sub(r"{\1}", rule.rule.removeprefix(PREFIX))
        for rule in app.url_map.iter_rules()
        if rule.rule.startswith(PREFIX)
        for method in rule.methods - {"HEAD", "OPTIONS"}
    )


def parameters(route):
    return re.findall(r"{(\w+)}", route)


def filled(route, ids):
    unknown = set(parameters(route)) - ids.keys()
    assert not unknown, f"{route} has the path parameter {unknown}; give it a real value in furnish()"
    method, path = route.split()
    return method, (path + "?with={run_id}" * path.endswith("/comparison")).format(**ids)


def furnish(service, code, site, cpas=2):
    """Makes a programme whose sites are numbered from `site`, and gives a value for each path parameter."""
    admin, at = service.admin, f"/programmes/{code}"
    codes = [f"{code}-{n}" for n in range(cpas)]
    admin.post("/programmes", PROGRAMME | {"code": code})
    admin.post(f"{at}/cpa-types", PLAIN_TYPE | {"code": f"{code}-type"})
    admin.post(
        f"{at}/cpas", [eligible_cpa(c, site + n, type=f"{code}-type", meters=[METER]) for n, c in enumerate(codes)]
    )
    inclusion = admin.post(f"{at}/inclusions", {"included_on": "2015-01-01"})
    uploads = [admin.upload(readings(**{cpa: {"2015-01": 10.5}}), code) for cpa in codes]
    run = admin.run("2015-01", "issuance", code)
    pack = admin.post(f"/runs/{run['id']}/packs", {"cpas": []})
    service.finish(admin, run["id"])
    operator = admin.post("/tokens", {"name": "spare", "role": "operator", "programmes": [code], "cpas": codes[:1]})
    verifier = service.client("verifier", f"{code}-verifier", programmes=[code])
    finding = verifier.post(f"{at}/cpas/{codes[0]}/findings", {"message": "Why?"})
    return {
        "finding_id": finding["id"],
        "code": code,
        "cpa_type": f"{code}-type",
        "cpa": codes[0],
        "inclusion_id": inclusion["id"],
        "upload_id": uploads[0]["id"],
        "position": 0,
        "meter": METER["code"],
        "run_id": run["id"],
        "pack_id": pack["id"],
        "schedule_id": admin.post(f"{at}/schedules", {"cron": "0 3 5 * *"})["id"],
        "sha256": admin.post(f"{at}/evidence", data=code.encode())["sha256"],
        "invitation_id": admin.post(f"{at}/invitations", {"name": "guest", "cpas": codes[:1]})["id"],
        "person_id": operator["id"],
        "methodology": "acm0014-v05",
        "token_id": admin.post("/tokens", {"name": "spare", "role": "verifier"})["id"],
    }
