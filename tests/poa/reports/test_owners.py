import io

import openpyxl
import pytest

from tests.support.service import eligible_cpa, readings, service_in

AT = "/programmes/p/owner-statements"
OWNERS = {"b": "=Mill Ltd", "c": "=MILL  ltd", "d": "Farm"}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    """Under the CDM, which deducts 2%. CPA a names no implementer, and d had credits before it moved in."""
    with service_in(tmp_path_factory.mktemp("home")) as service:
        manager = service.set_up("a").manager
        cpas = [eligible_cpa(code, n, implementer=name) for n, (code, name) in enumerate(OWNERS.items(), 1)]
        manager.post("/programmes/p/cpas", cpas)
        manager.post("/programmes/p/inclusions", {"included_on": "2015-01-01"})
        prior = {"cpa": "d", "through": "2015-02", "vintages": [{"vintage": 2015, "credits": 70}]}
        manager.post("/programmes/p/prior-issuances", {"cpas": [prior], "reason": "Registry"})
        manager.upload(readings(a={"2015-01": 50, "2015-02": 50}, b={"2015-01": 1000, "2015-02": 350}))
        manager.upload(readings(c={"2015-01": 150, "2015-02": 150}, d={"2015-01": 30, "2015-02": 40}))
        service.issue("2015-01"), service.issue("2015-02")
        yield service


def test_statements_add_up_to_the_ledger_in_whole_credits(service):
    found, ledger = service.manager.get(f"{AT}?share_pct=12.5"), service.manager.items("/programmes/p/ledger")
    assert [each["implementer"] for each in found["statements"]] == ["=Mill Ltd", "Farm", None]
    # Mill: 980, 343, 147 and 147 after deductions, of which an eighth, rounded down, is 122, 42, 18 and 18.
    mill = {"credits": 1650, "prior": 0, "deducted": 33, "net_credits": 1617, "kept": 200, "owed": 1417}
    assert found["statements"][0]["total"] == mill and found["statements"][1]["total"]["prior"] == 70
    total = found["total"]
    assert (
        total["credits"] == sum(line["credits"] for line in ledger) == total["deducted"] + total["kept"] + total["owed"]
    )
    parts = [service.manager.get(f"{AT}?share_pct=12.5&issuance={number}")["total"] for number in (1, 2, 3)]
    assert total == {name: sum(part[name] for part in parts) for name in total}


def test_an_owners_workbook_holds_only_their_own_and_their_name_as_text(service):
    data = service.manager.request("GET", f"{AT}?implementer==mill ltd&share_pct=12.5&format=xlsx").data
    (sheet,) = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
    assert list(sheet.iter_rows(min_row=5, values_only=True)) == [
        ("=Mill Ltd", "b", None, 2015, 1350, 27, 1323, 164, 1159),
        ("=Mill Ltd", "c", None, 2015, 300, 6, 294, 36, 258),
        ("Total", None, None, None, 1650, 33, 1617, 200, 1417),
    ]


@pytest.mark.parametrize(
    ("query", "status"), [("implementer=Mil", 404), ("share_pct=101", 422), ("share_pct=nan", 422)]
)
def test_a_wrong_question_is_refused(service, query, status):
    service.manager.get(f"{AT}?{query}", expect=status)
