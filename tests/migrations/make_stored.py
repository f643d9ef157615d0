"""Keeps a sample of what this release stores: python -m tests.migrations.make_stored NAME [daily | logger]

Make one whenever a stored format changes. Never make an old one again, since users have data like it.
"""

import sqlite3
import sys
import tempfile
import zipfile
from contextlib import closing
from pathlib import Path

from poa.access.invitations import accept_invitation
from poa.access.passwords import Credentials
from poa.settings import Settings
from poa.store import open_store
from tests.support.hourly import FLOW, log
from tests.support.service import Service, eligible_cpa, months_from, readings

STORED = Path(__file__).with_name("stored")
P = "/programmes/p"
OUTLIER, PASSWORD = "a~outlier_that_earns~flow_m3.high", "twelve letters"


def fill(service):
    """A row in every table of format 1 that is not a cache."""
    manager = service.set_up("a", "b", crediting_start="2015-11-01", estimate_t=1200).manager
    service.client("operator", programmes=["p"], cpas=["a"])
    manager.post(f"{P}/evidence?name=certificate.txt", data=b"Calibrated")
    manager.post(f"{P}/schedules", {"cron": "0 3 5 * *", "time_zone": "Asia/Bangkok"})
    change = {"from_month": "2016-01", "reason": "Losses", "parameters": {"grid_loss": 0.01}, "version": 2}
    manager.post(f"{P}/cpas/a/parameter-changes", change)
    manager.upload(readings(a=months_from("2015-11", [100.5, 200, 300]), b=months_from("2015-11", [10, 20, -5])))
    wrong = manager.upload(readings(a={"2015-11": 999}))
    manager.post(f"{P}/uploads/{wrong['id']}/withdrawal", {"reason": "Another site's file"})
    prior = {"cpa": "b", "through": "2015-11", "vintages": [{"vintage": 2015, "credits": 10}]}
    manager.post(f"{P}/prior-issuances", {"cpas": [prior], "reason": "Registry extract"})
    run_id = service.verified("2016-01")
    manager.post(f"/runs/{run_id}/estimate-reasons", {"cpas": ["a"], "reason": "A second shift"})
    manager.post(f"/runs/{run_id}/issuance")


def daily_log(month, days):
    """An engine whose cells are blank while it stands, a silent power meter, and an analyser that logs zeros."""
    header = "cpa,date,flow_m3,cod_mg_l,temperature_c,biogas_m3,methane_pct,biogas_used_m3,electricity_generated_mwh"
    rows = [f"{header},electricity_used_mwh"]
    for day in range(1, days + 1):
        engine, methane, power = "14400,28" if day > 6 else ",", 60 if day % 10 else 0, 1 if day % 7 else ""
        rows.append(f"mill,{month}-{day:02},2400,15000,31,14400,{methane},{engine},{power}")
    return "\n".join(rows)


def fill_daily(service):
    """Readings that versions 1 and 2 of the rules count differently: an issued run, and one that is only verified."""
    manager = service.set_up("steady").manager
    lagoon = {"scenario": 1, "depth_m": 4, "residence_days": 400, "cod_in_t": 5000, "cod_out_t": 500}
    digester = {"treatment": "digester", "biogas_uses": ["electricity"], "residual": "lagoon"}
    others = {"digestate_storage": "liquid_default", "digester_type": "covered_lagoon", "effluent_depth_m": 0.5}
    energy = {"baseline_basis": "historical", "grid_ef_t_mwh": 0.5, "electricity_baseline": "E2"}
    composting = {"facility": "higher_use", "usual_waste_t": 6000, "climate": "tropical_wet"}
    hauls = {"disposal_site": "managed", "transport_km": 0, "compost_transport_km": 0, "grid_ef_t_mwh": 0.5}
    for number, (code, methodology, parameters) in enumerate(
        [("mill", "acm0014-v05", lagoon | digester | others | energy), ("yard", "ams-iii-f-v04", composting | hauls)], 1
    ):
        manager.post(f"{P}/cpa-types", {"code": code, "methodology": methodology, "parameters": parameters})
        manager.post(
            f"{P}/cpas", eligible_cpa(code, number, type=code, statements={}, estimate_t=30_000, implementer=code)
        )
        for criterion in manager.get(f"{P}/cpas/{code}/eligibility?included_on=2015-01-01")["criteria"]:
            if criterion["status"] == "open":
                manager.post(
                    f"{P}/cpas/{code}/statements", {"criterion": criterion["criterion"], "evidence": "On file"}
                )
    assert manager.post(f"{P}/inclusions", {"included_on": "2015-01-01"})["included"] == ["mill", "yard"]
    for month, days in (("2015-01", 31), ("2015-02", 28)):
        manager.upload(readings(steady={month: 100}))
        manager.upload(daily_log(month, days))
        manager.upload(f"cpa,month,waste_t,compost_t,electricity_used_mwh\nyard,{month},2000,600,2")
        samples = (f"yard,{month}-{day},{shares}" for day, shares in ((10, "50,30"), (11, "50,"), (12, "50,")))
        manager.upload("\n".join(["cpa,date,waste_pct.food,waste_pct.garden", *samples]))
    service.issue("2015-01")
    service.verified("2015-02")


def fill_logger(service):
    """What format 2 adds: rows in blocks, a late calibration, an accepted finding, a verifier's own, and an account."""
    manager = service.set_up("a", "logs").manager
    manager.post(
        f"{P}/cpas/logs/meters",
        FLOW | {"calibrations": [{"date": "2014-04-01"}, {"date": "2015-06-01", "error_pct": 1}]},
    )
    manager.upload(readings(a=months_from("2015-01", [100, 100, 10_000, 100])))
    for month in ("2015-01", "2015-02", "2015-03", "2015-04"):
        manager.upload(log("logs", month=month))
    manager.post(f"{P}/findings/{OUTLIER}/acceptance", {"reason": "A tank was drained", "evidence": "Logbook"})
    raised = service.verifier.post(f"{P}/cpas/a/findings", {"message": "Which tank?", "from_month": "2015-03"})
    manager.post(f"{P}/findings/{raised['id']}/answers", {"answer": "The second"})
    service.verifier.post(f"{P}/findings/{raised['id']}/closure", {"note": "Seen"})
    invitation = manager.post(f"{P}/invitations", {"name": "operator", "cpas": ["logs"]})
    accept_invitation(service.store, invitation["key"], Credentials(user_name="operator", password=PASSWORD))
    service.issue("2015-04")


def make(name, fill=fill):
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        with closing(open_store(Settings().within(home))) as store:
            fill(Service(store))
        STORED.mkdir(exist_ok=True)
        # Zipped, so that no tool changes the line ends of files that have sums.
        with zipfile.ZipFile(STORED / f"{name}.zip", "x", zipfile.ZIP_DEFLATED) as sample:
            with closing(sqlite3.connect(home / "poa.sqlite")) as connection:
                sample.writestr("poa.sql", "\n".join(connection.iterdump()))
            for key in store.archive.keys():  # noqa: SIM118
                sample.writestr(f"archive/{key}", store.archive.read(key))


if __name__ == "__main__":
    make(sys.argv[1], {"": fill, "daily": fill_daily, "logger": fill_logger}["".join(sys.argv[2:])])
