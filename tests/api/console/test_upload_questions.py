import pytest

REGISTER = ("meter.csv", "Month,Flow (m3)\n2014-12,1000\n2015-01,1010\n2015-02,1030\n2015-03,1060\n")


@pytest.fixture
def operator(service, visit):
    service.set_up("a")
    return visit(service.client("operator", programmes=["p"], cpas=["a"]))


def check(operator, file, expect=200):
    return operator.submit(operator.get("/programmes/p/uploads"), "/uploads", expect, file=file)


def values(service):
    return [each["value"] for each in service.manager.items("/programmes/p/cpas/a/readings?history=false")]


@pytest.mark.parametrize(("answer", "stored"), [("0", [10, 20, 30]), ("1", [1000, 1010, 1030, 1060])])
def test_nothing_can_be_stored_until_the_question_is_answered(service, operator, answer, stored):
    page = check(operator, REGISTER)
    assert "Use the differences?" in page.text
    assert "confirm" not in page.form("/uploads")["buttons"]
    page = operator.submit(page, "/uploads", **{"answer-0": str(1 - int(answer))})
    operator.submit(operator.submit(page, "/uploads", **{"answer-0": answer}), "/uploads", press="confirm")
    assert values(service) == stored


def test_a_register_can_be_named_unasked_and_the_next_file_continues_it(service, operator):
    page = check(operator, ("dec.csv", "Month,Flow (m3)\n2014-12,1000\n"))
    page = operator.submit(page, "/uploads", columns={"Flow (m3)": {"counts": "yes"}})
    operator.submit(page, "/uploads", press="confirm")
    lab = operator.submit(
        check(operator, ("lab.csv", "Month,CSB\n2015-02,7\n"), 422),
        "/uploads",
        columns={"CSB": {"meaning": "cod", "unit": "mg/L"}},
    )
    operator.submit(lab, "/uploads", press="confirm")
    operator.submit(check(operator, ("jan.csv", "Month,Flow (m3)\n2015-01,1040\n")), "/uploads", press="confirm")
    assert values(service) == [40, 7]


def test_tickets_in_litres_with_a_density_and_a_reason(service, operator):
    tickets = ("fuel.csv", "No,Date,Fuel diesel (L)\n1,2015-01-05,500\n2,2015-01-05,500\n3,2015-01-06,-99\n")
    page = check(operator, tickets, 422)
    assert "Does -99 stand for no value?" in page.text and "separate loads" in page.text
    operator.submit(page, "/uploads", 422, **{"density.diesel": "heavy"})
    page = operator.submit(page, "/uploads", **{"answer-0": "0", "answer-1": "0", "density.diesel": "0,84"})
    assert "Tickets found" in operator.submit(page, "/uploads", press="confirm", reason="Tickets found").text
    assert values(service) == [pytest.approx(0.84)]


def test_a_long_file_with_headers_of_its_own(service, operator):
    page = check(operator, ("x.csv", "Month,Messstelle,Zahl\n2015-01,Zulauf,5\n"), 422)
    page = operator.submit(
        page, "/uploads", 422, columns={"Messstelle": {"meaning": "(name)"}, "Zahl": {"meaning": "(value)"}}
    )
    page = operator.submit(page, "/uploads", columns={"Zulauf": {"meaning": "flow", "unit": "m3"}})
    operator.submit(page, "/uploads", press="confirm")
    operator.submit(
        check(operator, ("y.csv", "Month,Messstelle,Zahl\n2015-02,Zulauf,6\n")), "/uploads", press="confirm"
    )
    assert values(service) == [5, 6]
