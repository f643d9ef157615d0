"""Checking by column must give just what checking one by one does."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic_core import to_json

from poa.errors import Refused
from poa.portfolio.by_column import resolve_all
from poa.portfolio.fields import parse
from poa.portfolio.resolving import CpaType, resolve
from poa.portfolio.specs import CpaSpec, CpaTypeSpec, ProgrammeSpec
from tests.support.service import PLAIN_TYPE, PROGRAMME

OF = ProgrammeSpec(**PROGRAMME)
COMPOSTING = {"code": "small", "methodology": "ams-iii-f-v04"}
NAN = float("nan")
# The first of each is sound.
FIELDS = {
    "code": ["a", 7, "-a", None],
    "crediting_start": ["2015-03-01", "2016-02-29", "2015-01-15", 2015, "1900-01-01"],
    "crediting_years": [7, 10.0, "7", 7.5, 0, True],
    "name": ["Mill", 12, "a\x00"],
    "latitude": [10.5, -0.0, 0.0, 3, None, 91, NAN, True],
    "estimate_t": [500.0, 4, None, -1, float("inf")],
    "statements": [{"additionality": "On file"}, {"additionality": {"holds": False}}, {"x": {"evdence": 1}}],
    "renewals": [[{"crediting_years": 7}], []],
    "estimate_by_vintage_t": [{}, {2015: 1}],
}
PARAMETERS = {
    "depth_m": [4.0, 3, "2.5", None, -1, NAN, True, 10**400, "deep"],
    "year_start_month": [1, 3, 3.0, 2.5, 13],
    "treatment": ["aerobic", "Aerobic", "digester", "x", None, ["aerobic"]],
    "baseline_basis": ["historical", "campaign", 1],
    "fuel_ef_t_t.diesel": [3.1, 0.0, -0.0, 1e13],
    "estimate_t": [70.0, None],
    "depht_m": [1.0],
}


def both_ways(written, type_spec=PLAIN_TYPE):
    cpa_type, asked = CpaType(CpaTypeSpec(**type_spec)), []

    def in_full(position):
        asked.append(position)
        cpa = parse(CpaSpec, written[position])
        return cpa, cpa_type, resolve(OF, cpa_type, cpa)

    def alone(position):
        try:
            return in_full(position)
        except Refused as refused:
            return refused

    def shown(found):
        """As JSON, in which the order of names, 1 against 1.0 and the sign of zero all show."""
        if isinstance(found, Refused):
            return found.problems
        return found[0].model_dump_json(), found[0].model_fields_set, found[1], to_json(found[2])

    by_column = list(map(shown, resolve_all(written, in_full)))
    count = len(asked)
    assert by_column == [shown(alone(position)) for position in range(len(written))]
    return count


def alike(choices, always=()):
    def cells(name):
        return st.one_of(*(st.just(choices[name][0]) for _ in range(3)), st.sampled_from(choices[name]))

    names = st.lists(st.sampled_from(list(choices)), max_size=3).map(lambda more: [*always, *more])
    return names.map(lambda each: st.fixed_dictionaries({name: cells(name) for name in each}))


@settings(max_examples=150)
@given(st.data(), st.sampled_from([PLAIN_TYPE, PLAIN_TYPE, COMPOSTING]))
def test_any_list_resolves_as_it_does_one_by_one(data, type_spec):
    of_cpa = data.draw(alike(FIELDS, ("code", "crediting_start", "crediting_years")))
    rows = data.draw(st.lists(st.tuples(of_cpa, data.draw(alike(PARAMETERS))), min_size=4, max_size=8))

    both_ways([{**cpa, "type": "t", **({"parameters": own} if own else {})} for cpa, own in rows], type_spec)


@pytest.mark.parametrize("type_spec", [PLAIN_TYPE, COMPOSTING])
@pytest.mark.parametrize("odd_one", [0, 2])
def test_each_odd_cell_resolves_as_it_does_one_by_one(type_spec, odd_one):
    plain = {"type": "t", **{name: FIELDS[name][0] for name in ("code", "crediting_start", "crediting_years")}}
    for choices, put in ((FIELDS, lambda cell: cell), (PARAMETERS, lambda cell: {"parameters": cell})):
        for name, cells in choices.items():
            for cell in cells:
                both_ways([plain | put({name: cell if n == odd_one else cells[0]}) for n in range(5)], type_spec)


def test_only_the_pattern_and_the_faulty_are_resolved_in_full():
    common = {"type": "t", "crediting_years": 7}
    written = [
        {**common, "code": f"c{n}", "crediting_start": f"20{n + 10}-01-01", "parameters": {"depth_m": n - 0.5}}
        for n in range(50)
    ]
    written[20]["code"] = "no spaces"

    assert both_ways(written) == 3


def test_the_model_has_no_check_that_columns_would_skip():
    """Columns are checked by their fields' types alone. A field with any other check belongs in _ONE_BY_ONE."""
    checks = CpaSpec.__pydantic_decorators__

    assert {*checks.field_validators, *checks.model_validators} == {"_known_fields", "_estimate_covers_crediting"}
