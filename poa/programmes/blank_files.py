"""The files that users fill in: a CPA's or type's readings, and a type's list of CPAs."""

from typing import Literal

from sqlalchemy import select

from poa.access.policy import Caller, Right, find_programme
from poa.eligibility.list_template import blank_list_csv, list_columns, list_workbook
from poa.portfolio.specs import CpaSpec
from poa.programmes.cpa_types import checked, find_type
from poa.programmes.ex_ante import candidate_of
from poa.programmes.resolver import Resolver
from poa.reference.template import blank_readings
from poa.storage.tables.programmes import Cpa
from poa.store import Store

Form = Literal["csv", "xlsx"]


def cpa_template(store: Store, who: Caller, programme_code: str, code: str, form: Form) -> bytes:
    candidate = candidate_of(store, who, programme_code, code)
    return blank_readings(candidate.cpa_type, [candidate.site], form)


def type_template(store: Store, who: Caller, programme_code: str, code: str, form: Form) -> bytes:
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ_OWN)
        row = find_type(session, programme, code)
        cpas = select(Cpa).filter_by(programme_id=programme.id, type_key=row.key).where(who.visible_cpas)
        candidates, _ = Resolver(session, programme).of_each(session.scalars(cpas))
    cpa_type = checked(row)
    return blank_readings(
        cpa_type, [c.site for c in candidates if c.cpa_type.methodology is cpa_type.methodology], form
    )


def list_template(store: Store, who: Caller, programme_code: str, code: str, form: Form) -> bytes:
    """For the list of a type's CPAs. The workbook holds those that are proposed, so that they can be corrected."""
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.MANAGE)
        row = find_type(session, programme, code)
        proposed = select(Cpa.definition).filter_by(programme_id=programme.id, type_key=row.key, state="proposed")
        definitions = session.scalars(proposed.order_by(Cpa.key)).all()
    cpa_type = checked(row)
    columns = list_columns(programme.spec, cpa_type)
    if form == "csv":
        return blank_list_csv(columns)
    title = f"CPAs of type {cpa_type.spec.code}, under {cpa_type.methodology.label}"
    return list_workbook(title, columns, [CpaSpec.model_validate(each) for each in definitions])
