"""What a manager, the sites and a verifier would do, through the functions that REST calls."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from poa.access.policy import COMMAND_LINE, Caller, Role
from poa.access.tokens import TokenRequest, caller_of, create_token
from poa.demo.synthetic import Synthetic, invent
from poa.errors import PoaError
from poa.issuance.chain import IssuanceView
from poa.issuance.issuing import IssueRequest, issue_run
from poa.issuance.review import ReasonRequest, Verification, give_reason, verify_run
from poa.months import month_of, month_text, today
from poa.portfolio.cpa_lists import list_entries
from poa.programmes.cpa_types import create_type
from poa.programmes.cpas import register_cpas
from poa.programmes.inclusion import InclusionOutcome, InclusionRequest, include_cpas
from poa.programmes.programmes import create_programme
from poa.readings.intake import SourceFile
from poa.runs.archived.results import open_run
from poa.runs.request import RunRequest
from poa.runs.starting import RunView, get_run, start_run
from poa.store import Store
from poa.uploads.receiving import receive_upload

STEPS = 8
_YEARS = 4
_TOKEN_DAYS = 30


@dataclass(frozen=True)
class Outcome:
    code: str
    tokens: dict[str, str]
    inclusion: InclusionOutcome
    rows: int
    issued_run: RunView
    issuance: IssuanceView
    next_run: RunView
    """Computed, and left for the user to verify and issue."""


class Journey:
    def __init__(self, store: Store, code: str, work: Callable[[], None], announce: Callable[[str], None]) -> None:
        """`work` carries out the waiting tasks; `announce` is called before each of the STEPS."""
        self.store, self.code, self.work, self.announce = store, code, work, announce
        self.tokens: dict[str, str] = {}

    def take(self, count: int, place: int) -> Outcome:
        store, code = self.store, self.code
        last_month = month_of(today()) - 1
        year = last_month // 12
        self.announce("Inventing sites")
        synthetic = invent(code, count, year - _YEARS, last_month, place)
        self.announce("Registering CPAs")
        manager = self._register(synthetic)
        self.announce("Assessing eligibility")
        inclusion = include_cpas(store, manager, code, InclusionRequest(included_on=synthetic.programme.start))
        self.announce("Uploading readings")
        rows = self._upload(manager, {"synthetic-readings.csv": synthetic.readings})
        rows += self._upload(manager, synthetic.logs)
        self.announce("Computing and archiving")
        run = self._run(manager, year * 12 - 1)
        self.announce("Verifying")
        cpas = pl.concat(open_run(store, manager, run.id).tables("cpas", ["cpa", "above_estimate"]))
        if above := cpas.filter("above_estimate")["cpa"].to_list():
            reason = ReasonRequest(cpas=above, reason="Synthetic: the plant took in more than its design assumed.")
            give_reason(store, manager, run.id, "above_estimate", reason)
        verify_run(store, self._sign_in("verifier"), run.id, Verification(decision="verified", note="Synthetic."))
        self.announce("Issuing")
        issuance = issue_run(store, manager, run.id, IssueRequest())
        self.announce("Computing this year so far")
        mended = "Synthetic: the flow was copied wrongly from the logbook."
        rows += self._upload(manager, {"synthetic-correction.csv": synthetic.correction}, mended)
        next_run = self._run(manager, last_month)
        self._sign_in("operator", inclusion.included[:3])
        return Outcome(code, self.tokens, inclusion, rows, get_run(store, manager, run.id), issuance, next_run)

    def _sign_in(self, role: Role, cpas: list[str] | None = None) -> Caller:
        asked = TokenRequest(
            name=f"demo {role}", role=role, programmes=[self.code], cpas=cpas or [], expires_in_days=_TOKEN_DAYS
        )
        token = create_token(self.store, COMMAND_LINE, asked)
        self.tokens[role] = token.token
        if not (caller := caller_of(self.store, token.id)):
            raise PoaError("the demo's token was revoked")
        return caller

    def _register(self, synthetic: Synthetic) -> Caller:
        create_programme(self.store, COMMAND_LINE, synthetic.programme)
        manager = self._sign_in("manager")
        for spec in synthetic.types:
            create_type(self.store, manager, self.code, spec)
        register_cpas(self.store, manager, self.code, list_entries(synthetic.cpas))
        return manager

    def _upload(self, manager: Caller, tables: dict[str, pl.DataFrame], reason: str | None = None) -> int:
        files = [SourceFile(name, table.write_csv().encode()) for name, table in tables.items()]
        return receive_upload(self.store, manager, self.code, files, reason=reason).rows

    def _run(self, manager: Caller, through: int) -> RunView:
        run = start_run(self.store, manager, self.code, RunRequest(kind="issuance", through=month_text(through)))
        while run.status in ("queued", "running"):  # a server on the same folder may have taken a task
            self.work()
            run = get_run(self.store, manager, run.id)
        if run.error:
            raise PoaError(run.error)
        return run
