"""Checks each batch as it is computed, and gathers the findings."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import polars as pl

from cpa_types.engine.evaluation import Mask
from poa.calculation.batch import Computed
from poa.eligibility.candidate import Candidate
from poa.eligibility.criteria.recurring import MissingStatement
from poa.findings import kinds
from poa.findings.checks.balances import check_balances
from poa.findings.checks.calibration import check_calibrations
from poa.findings.checks.columns import check_columns
from poa.findings.checks.coverage import check_coverage
from poa.findings.checks.outliers import check_outliers
from poa.findings.checks.parameters import check_parameters
from poa.findings.checks.registers import check_registers
from poa.findings.checks.sampling import check_sampling
from poa.findings.checks.statements import check_denials, evidence_findings, missing_evidence
from poa.findings.checks.uploads import upload_findings
from poa.findings.inspection import Inspection
from poa.findings.provenance import Provenance
from poa.findings.table import Finding, table_of
from poa.portfolio.specs import ProgrammeSpec

_CHECKS = (
    *(check_balances, check_outliers, check_registers, check_calibrations, check_denials),
    *(check_parameters, check_columns, check_coverage, check_sampling),
)


class Inspector:
    """Give it to `calculate` as `inspect`, and then ask for the `findings`."""

    def __init__(
        self,
        programme: ProgrammeSpec,
        candidates: Sequence[Candidate],
        provenance: Provenance,
        included: Mapping[str, int | None] | None = None,
        only_blocking: bool = False,
    ) -> None:
        """`included` has the CPAs that are, each with its last issued month if it has one."""
        self._included = included or {}
        self._candidates = {candidate.cpa.code: candidate for candidate in candidates}
        self._provenance, self._only_blocking = provenance, only_blocking
        self._also_blocking = frozenset[str](programme.rules.blocking_findings or ())
        self._tables: list[pl.DataFrame] = []
        self._singles: list[Finding] = []
        self._periods: dict[str, tuple[int, int]] = {}

    def __call__(self, computed: Computed, sound: Mask, losses: pl.DataFrame) -> None:
        batch = Inspection(
            computed, sound, losses, self._candidates, self._provenance, self._also_blocking, self._only_blocking
        )
        for check in _CHECKS if batch.periods else ():
            check(batch)
        self._tables += batch.tables
        self._singles += batch.singles
        self._periods |= {computed.group.sites[at].code: period for at, period in batch.periods.items()}

    @cached_property
    def missing_evidence(self) -> list[MissingStatement]:
        return list(missing_evidence(self._candidates, self._periods, self._included))

    def findings(self) -> pl.DataFrame:
        """In order of id."""
        singles = list(self._singles)
        if self._wants(kinds.EVIDENCE):
            singles += evidence_findings(self.missing_evidence)
        if self._wants(kinds.UPLOAD):
            singles += upload_findings(self._provenance, self._periods)
        return pl.concat([table_of(singles, self._also_blocking), *self._tables], rechunk=True).sort("id")

    def _wants(self, listed_kind: str) -> bool:
        return not self._only_blocking or listed_kind in self._also_blocking
