"""Roles, what each may do, and look-ups that hold a caller to their grants."""

from dataclasses import dataclass
from enum import Enum
from typing import Literal

from sqlalchemy import ColumnElement, select, true
from sqlalchemy.orm import Session

from poa.errors import Forbidden, NotFound
from poa.names import bare
from poa.storage.paging import among
from poa.storage.tables.programmes import Cpa, Programme
from poa.storage.tables.runs import Run

Role = Literal["admin", "manager", "verifier", "operator"]


class Right(Enum):
    READ_OWN = "read this"
    READ = "read the whole programme"
    UPLOAD = "upload or withdraw readings"
    PREVIEW = "start a preview or build a pack"
    MANAGE = "manage a programme"
    VERIFY = "verify a run"
    ADMINISTER = "administer tokens"


RIGHTS: dict[str, frozenset[Right]] = {
    "admin": frozenset(Right) - {Right.VERIFY},
    "manager": frozenset({Right.READ_OWN, Right.READ, Right.UPLOAD, Right.PREVIEW, Right.MANAGE}),
    "verifier": frozenset({Right.READ_OWN, Right.READ, Right.PREVIEW, Right.VERIFY}),
    "operator": frozenset({Right.READ_OWN, Right.UPLOAD}),
}


@dataclass(frozen=True)
class Caller:
    name: str
    role: str
    token_id: int | None = None
    programmes: frozenset[int] = frozenset()
    cpas: frozenset[int] = frozenset()
    """An operator's own."""

    def may(self, right: Right) -> bool:
        return right in RIGHTS.get(self.role, ())

    def is_named(self, name: str) -> bool:
        """However either is spelt in case, spaces, accents and look-alike forms."""
        return bare(self.name) == bare(name)

    def require(self, right: Right) -> None:
        if not self.may(right):
            raise Forbidden(f"the role {self.role} may not {right.value}")

    @property
    def visible_programmes(self) -> ColumnElement[bool]:
        return true() if self.role == "admin" else among(Programme.id, self.programmes)

    @property
    def visible_cpas(self) -> ColumnElement[bool]:
        """Within a programme that is visible."""
        return true() if self.may(Right.READ) else among(Cpa.id, self.cpas)


COMMAND_LINE = Caller("command line", "admin")
"""Whoever can run `poa` on the server has the database anyway."""
SCHEDULER = Caller("scheduler", "admin")
WORKER = Caller("worker", "admin")


def find_programme(session: Session, who: Caller, code: str, right: Right, lock: bool = False) -> Programme:
    """One that is not granted looks the same as one that does not exist."""
    who.require(right)
    query = select(Programme).where(Programme.key == code.lower(), who.visible_programmes)
    if programme := session.scalar(query.with_for_update(key_share=True) if lock else query):
        return programme
    raise NotFound(f"there is no programme {code!r} that this token is granted")


def find_cpa(session: Session, who: Caller, programme: Programme, code: str) -> Cpa:
    query = select(Cpa).where(Cpa.programme_id == programme.id, Cpa.key == code.lower(), who.visible_cpas)
    if cpa := session.scalar(query):
        return cpa
    raise NotFound(f"there is no CPA {code!r} in {programme.code} that this token is granted")


def find_run(session: Session, who: Caller, run_id: str, right: Right, lock: bool = False) -> Run:
    """With `lock`, takes its programme's lock and then its own."""
    who.require(right)
    run = session.scalar(select(Run).join(Programme).where(Run.id == run_id, who.visible_programmes))
    if run is None:
        raise NotFound(f"there is no run {run_id!r} that this token is granted")
    if lock:
        session.refresh(run.programme, with_for_update={"key_share": True})
        session.refresh(run, with_for_update={"key_share": True})
    return run
