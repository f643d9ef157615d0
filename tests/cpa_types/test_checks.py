import re

import pytest

from cpa_types.catalog import METHODOLOGIES
from cpa_types.checks import parameters
from cpa_types.checks.catalog import balance_graph, checks_of
from cpa_types.engine.evaluation import Evaluation
from cpa_types.engine.nodes import CALENDAR
from poa.calculation.calculate import compute_one
from poa.readings.frame import combine
from tests.support.calculation import DIGESTER, finer


@pytest.mark.parametrize("of", METHODOLOGIES.values(), ids=METHODOLOGIES)
def test_checks_name_only_what_their_methodology_has(of):
    checks = checks_of(of.id)
    terms = (*of.parameter, *of.use, *of.variants, *CALENDAR, "complete", *(term.name for term in checks.terms))
    equations = (*checks.terms, *(part for each in checks.balances for part in each.equations.values()))
    arguments = {re.sub("^(all|has)_", "", name) for each in equations for name in each.arguments}
    assert arguments <= {name.removesuffix(".") for name in terms}
    readings = {name for each in checks.balances for name in (*each.readings, *each.too_high)}
    assert checks.intakes
    assert readings | {intake.reading for intake in checks.intakes} <= of.use.keys()
    assert {name for each in checks.not_allowed for name in each.instead} <= of.parameter.keys()


def test_every_guarded_parameter_exists():
    known = {key for of in METHODOLOGIES.values() for key in of.parameter}
    assert (parameters.FIXED | parameters.BASELINE | parameters.MODEL) - known == set()


def test_a_balance_takes_the_best_estimate_of_a_silent_meter():
    days = finer(*[{"biogas_m3": 1000}] * 10)
    computed = compute_one(DIGESTER.site(), combine([DIGESTER.report(biogas_m3=None).rows({}), days]))
    graph = balance_graph(computed.evaluation.graph.scopes)
    made = Evaluation(graph, computed.evaluation.batch).grid(graph.results["gas_burnt_above_gas_made_limit"])
    assert made[0, 0] == pytest.approx(31_000)
