import io

from poa.errors import MAX_LISTED

FLOWS = "cpa,month,flow_m3\n"


def test_a_correction_keeps_its_reason(manager):
    manager.upload(FLOWS + "a,2015-01,5\n")
    second = manager.upload(FLOWS + "a,2015-01,6\n", query="?reason=Typing slip")
    parts = {"file": (io.BytesIO(f"{FLOWS}a,2015-01,7\n".encode()), "f.csv"), "reason": "Meter recalibrated"}
    manager.post("/programmes/p/uploads", data=parts)
    assert manager.get(f"/programmes/p/uploads/{second['id']}")["reason"] == "Typing slip"
    history = [(value["value"], value["reason"]) for value in manager.items("/programmes/p/cpas/a/readings")]
    assert history == [(5, None), (6, "Typing slip"), (7, "Meter recalibrated")]


def test_a_warning_is_kept_with_its_kind_cpas_readings_and_months(manager):
    flows = [100, 90, 9000, 110, 8000, 95, 105]
    sent = manager.upload(FLOWS + "".join(f"a,2015-0{month},{flow}\n" for month, flow in enumerate(flows, 1)))
    [kept] = manager.get(f"/programmes/p/uploads/{sent['id']}")["warnings"]
    about = [kept[key] for key in ("kind", "cpas", "readings", "months")]
    assert about == ["outlier", ["a"], ["flow_m3"], ["2015-03", "2015-05"]]


def test_a_flood_of_one_kind_hides_no_other(manager):
    rows = "a,2015-01,5,1\n" * 300 + "b,2015-01,5,1\nb,2015-01,5,1\nc,2015-01,5,9\n"
    sent = manager.upload("cpa,month,cod_mg_l,effluent_cod_mg_l\n" + rows)
    assert (len(sent["warnings"]), sent["unlisted_warnings"]) == (MAX_LISTED, 301 - MAX_LISTED)
    assert (sent["warnings"][-1]["kind"], sent["unlisted_cpas"]) == ("cross_check", {"duplicate": ["a", "b"]})
