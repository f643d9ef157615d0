"""Findings for the small plants of `calculation`."""

from poa.calculation.calculate import calculate
from poa.eligibility.candidate import Candidate
from poa.findings.inspector import Inspector
from poa.findings.provenance import Provenance
from poa.portfolio.resolving import resolve
from poa.portfolio.specs import CpaSpec, ProgrammeSpec
from poa.readings.frame import combine
from tests.support.calculation import DIGESTER, DIGESTER_V02

# A balanced month: 100 t of COD give 16.08 t of methane, which holds 810 GJ.
_GAS = {"biogas_m3": 40_000, "biogas_flared_m3": 40_000}
MILL, MILL_V02 = DIGESTER.report(**_GAS), DIGESTER_V02.report(**_GAS)
POWER = MILL.set(biogas_uses=["electricity", "flare"], electricity_baseline="E2").report(
    biogas_flared_m3=0, biogas_used_m3=40_000, electricity_generated_mwh=80
)
METHANE_T = 40_000 * 0.6 * 0.67 / 1000


def candidate(plant, code="a", start="2015-01-01", years=7, **fields):
    cpa, of_type = CpaSpec(code=code, type="type", crediting_start=start, crediting_years=years, **fields), plant.type()
    return Candidate(cpa, of_type, resolve(ProgrammeSpec(code="p", start="2005-01-01"), of_type, cpa))


def inspect(candidates, *frames, uploads=None, blocking=None, included=None, through=None, **options):
    programme = ProgrammeSpec(code="p", start="2005-01-01", rules={"blocking_findings": blocking})
    readings = combine(frames)
    inspector = Inspector(programme, candidates, Provenance(readings, uploads or {}), included)
    results = calculate([each.site for each in candidates], readings, through, inspect=inspector, **options)
    assert results.notes.filter(kind="error").is_empty(), results.notes["message"].to_list()
    return Found(inspector.findings())


def found_in(plant, *months, more=(), uploads=None, blocking=None, included=None, **fields):
    """`months` are differences from the plant's usual one."""
    frames = (plant.rows(*(months or [{}])), *more)
    return inspect([candidate(plant, **fields)], *frames, uploads=uploads, blocking=blocking, included=included)


class Found:
    def __init__(self, table):
        self.table = table

    @property
    def blocking(self):
        return self.table.filter("blocks")["kind"].to_list()

    def of(self, kind):
        return self.table.filter(kind=kind).to_dicts()

    def one(self, kind, subject=""):
        (finding,) = (each for each in self.of(kind) if subject in each["id"].rpartition("~")[2])
        return finding
