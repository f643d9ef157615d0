"""A methodology that the product has never seen is computed, explained and described from its declarations."""

import sys
from types import SimpleNamespace

import pytest

from cpa_types import readings
from cpa_types.catalog import METHODOLOGIES
from cpa_types.engine.equation import equation
from cpa_types.engine.methodology import Methodology, Use
from cpa_types.engine.parameter import Cited, Number
from cpa_types.tools import common, energy
from poa.calculation.trace import trace_site
from poa.reference.description import describe
from poa.reference.template import blank_readings
from poa.reports.explanation import explain
from tests.support.calculation import Plant


@equation("Trial, eq. 1", "t CO2e")
def BE(complete, flow_m3, avoided_t_m3):
    """Baseline emissions."""
    return complete * flow_m3 * avoided_t_m3


@equation("Trial, eq. 2", "t CO2e")
def PE_monitored(PE_EC, PE_FC):
    """Project emissions."""
    return PE_EC + PE_FC


@equation("Trial, eq. 3", "t CO2e")
def LE():
    """No leakage."""
    return 0.0


@equation("Trial, eq. 4", "t CO2e")
def ER(BE, PE):
    """Emission reductions."""
    return BE - PE


TRIAL = Methodology(
    id="trial",
    label="Trial",
    title="A trial",
    parameters=(*common.PARAMETERS, *energy.parameters(Cited(0, "none")), Number("avoided_t_m3", "Avoided")),
    readings=(Use(readings.FLOW), Use(readings.ELECTRICITY_USED), *energy.READINGS),
    equations=(BE, PE_monitored, LE, ER, *common.EQUATIONS),
    results=(),
)
PLANT = Plant("trial", {"avoided_t_m3": 0.1, "grid_ef_t_mwh": 0.5}, {"flow_m3": 1000, "electricity_used_mwh": 10})


@pytest.fixture(autouse=True)
def _in_the_catalog(monkeypatch):
    monkeypatch.setitem(METHODOLOGIES, "trial", TRIAL)
    monkeypatch.setitem(sys.modules, "cpa_types.trial.criteria", SimpleNamespace(CRITERIA=()))


def test_it_is_computed_with_the_gap_rule():
    assert PLANT.run({}, {"electricity_used_mwh": None}).of("ER") == [95, -5]


def test_it_is_explained():
    step = explain(trace_site(PLANT.site(), PLANT.rows({}), lambda *_: "f.csv"), "BE").steps[0]
    assert (step.working, step.source) == ("1 × 1000 × 0.1", "Trial, eq. 1")


def test_it_has_a_description_and_a_blank_file():
    assert describe(TRIAL).equations[0].formula == "complete × flow_m3 × avoided_t_m3"
    assert blank_readings(PLANT.type(), [], "csv") == b"cpa,month,flow_m3,electricity_used_mwh,fuel_t.diesel\n"


def test_an_equation_is_still_a_plain_function():
    assert BE(complete=1, flow_m3=30, avoided_t_m3=0.5) == 15
