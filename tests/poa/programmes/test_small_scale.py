import pytest
import yaml

from tests.support.service import CASES, PROGRAMME, rows_of

CASE = CASES / "ams-iii-y-v03"
PORTFOLIO = yaml.safe_load((CASE / "portfolio.yaml").read_text())
CODE = "wastewater-flocculant"
[TYPE], [CPA] = ([each for each in PORTFOLIO[part] if each["code"] == CODE] for part in ("cpa_types", "cpas"))
FACTS = {"solids_dry_matter_pct": 25, "separation_hours": 2, "solids_removal_interval_days": 60}
PATH = f"/programmes/p/cpas/{CODE}"


@pytest.fixture
def admin(service):
    service.admin.post("/programmes", PROGRAMME)
    service.admin.post("/programmes/p/cpa-types", TYPE)
    return service.admin


def register(admin, **fields):
    """The worked CPA, with evidence for whatever is left open."""
    place = {"country": "TH", "latitude": 10, "longitude": 100, "site_radius_m": 50, "implementer": "Dairy"}
    cpa = CPA | place | {"estimate_t": 1200, "facts": FACTS | {"baseline_operating_years": 5}} | fields
    path = f"/programmes/p/cpas/{admin.post('/programmes/p/cpas', cpa)['cpas'][0]}"
    rows = admin.get(f"{path}/eligibility?included_on=2015-01-01")["criteria"]
    statements = {row["criterion"]: "On file" for row in rows if "needs statements." in row["reason"]}
    admin.patch(path, {"version": 1, "statements": statements})


def include(admin, **options):
    return admin.post("/programmes/p/inclusions", {"included_on": "2015-01-01"}, **options)


def upload(admin):
    header, *rows = (CASE / "readings.csv").read_text().splitlines()
    admin.upload("\n".join([header, *(row for row in rows if row.startswith(f"{CODE},"))]))


def test_the_cap_can_be_set_to_the_estimate(admin):
    expected = rows_of((CASE / "expected-by-vintage.csv").read_text())
    uncapped = next(float(row["ER"]) for row in expected if (row["cpa"], row["vintage"]) == (CODE, "2015"))
    register(admin, estimate_t=uncapped / 2, parameters=CPA["parameters"] | {"cap_basis": "estimate"})
    include(admin)
    upload(admin)
    [vintage] = admin.items(f"/runs/{admin.run('2015-12', 'issuance')['id']}/results?by=vintage")
    assert vintage["ER"] == pytest.approx(uncapped / 2)


def test_scrapped_equipment_is_reconciled_at_inclusion_and_in_runs(admin):
    register(admin, equipment={"distributed": 4, "scrapped": 3, "evidence": "Report"})
    assert "4 distributed, 3 scrapped" in include(admin, expect=422)["detail"]
    admin.post(f"{PATH}/equipment", {"scrapped": 1, "evidence": "Second report"})
    include(admin)
    upload(admin)
    admin.post(f"{PATH}/equipment", {"distributed": 2, "counted_on": "2015-07-01"})

    def notes(through):
        return str(admin.items(f"/runs/{admin.run(through, 'issuance')['id']}/notes?kind=missing_evidence"))

    assert "distributed" not in notes("2015-06")
    assert "6 distributed, 4 scrapped" in notes("2015-07")


def test_a_debundled_part_is_turned_away_by_a_cpa_that_is_in_already(admin):
    register(admin, estimate_t=40_000)
    include(admin)
    register(admin, code="next-door", latitude=10.005, estimate_t=20_001)
    assert [error["field"] for error in include(admin, expect=422)["errors"]] == ["debundling"]
    admin.patch("/programmes/p/cpas/next-door", {"version": 2, "estimate_t": 20_000})
    assert include(admin)["included"] == ["next-door"]
