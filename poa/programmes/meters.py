"""A stored CPA's meters. A manager keeps the register, and a site's operator may add calibrations to it."""

from collections.abc import Callable
from datetime import date

from pydantic import Field

from poa.access.policy import Caller, Right, find_cpa, find_programme
from poa.calculation.meters import Meter
from poa.errors import NotFound, Problem, Refused
from poa.months import today
from poa.portfolio.fields import nearest, parse
from poa.portfolio.meters import CalibrationSpec, MeterSpec, meter_of
from poa.portfolio.specs import CpaSpec
from poa.programmes.cpas import save
from poa.programmes.editing import check_version, definition_of, keep_fixed, merged
from poa.programmes.resolver import Resolver
from poa.storage.paging import Page, Paging, page_from
from poa.storage.tables.base import Json
from poa.store import Store


class MeterView(MeterSpec):
    next_due: date | None = Field(description="The first day that no calibration covers; null if none is needed.")
    overdue: bool = Field(description="Whether it is in service today, and no calibration covers the day.")
    version: int = Field(description="The CPA's.")


def next_due(meter: Meter, first_day: date) -> date | None:
    """`first_day` is when crediting starts, by which a meter needs its first calibration."""
    if not meter.calibration_months:
        return None
    due = (
        meter.due_after(meter.calibrations[-1]) if meter.calibrations else max(first_day, meter.installed or first_day)
    )
    return None if due and meter.removed and meter.removed < due else due


def _view(spec: MeterSpec, cpa: CpaSpec, version: int) -> MeterView:
    meter = meter_of(spec)
    state = {"next_due": next_due(meter, cpa.crediting_start), "overdue": any(meter.overdue(today(), today()))}
    return MeterView.model_validate({**dict(spec), **state, "version": version})


def list_meters(store: Store, who: Caller, programme_code: str, code: str, paging: Paging) -> Page[MeterView]:
    with store.database.read() as session:
        cpa = find_cpa(session, who, find_programme(session, who, programme_code, Right.READ_OWN), code)
    spec = parse(CpaSpec, cpa.definition, cpa=cpa.code)
    return page_from([_view(meter, spec, cpa.version) for meter in spec.meters], paging)


def add_meter(store: Store, who: Caller, programme_code: str, code: str, meter: MeterSpec) -> MeterView:
    return _change(
        store, who, Right.MANAGE, programme_code, code, None, "cpa.meter_added", lambda *_: definition_of(meter)
    )


def update_meter(
    store: Store, who: Caller, programme_code: str, code: str, meter: str, patch: Json, version: int | None
) -> MeterView:
    """To record its removal, or to mend a slip in it or its calibrations."""

    def patched(definition: Json, current_version: int) -> Json:
        check_version(current_version, version)
        keep_fixed(
            {name: value for name, value in patch.items() if value != definition.get(name)}, {"code"}, "cannot change"
        )
        return dict(merged(definition, patch))

    return _change(store, who, Right.MANAGE, programme_code, code, meter, "cpa.meter_changed", patched)


def add_calibration(
    store: Store, who: Caller, programme_code: str, code: str, meter: str, calibration: CalibrationSpec
) -> MeterView:
    def calibrated(definition: Json, _version: int) -> Json:
        return definition | {"calibrations": [*definition.get("calibrations", ()), definition_of(calibration)]}

    return _change(store, who, Right.UPLOAD, programme_code, code, meter, "cpa.meter_calibrated", calibrated)


def _change(
    store: Store,
    who: Caller,
    right: Right,
    programme_code: str,
    code: str,
    meter: str | None,
    action: str,
    change: Callable[[Json, int], Json],
) -> MeterView:
    """`change` gets the meter's definition, which is empty for a new one, and the CPA's version."""
    with store.database.write() as session:
        programme = find_programme(session, who, programme_code, right, lock=True)
        cpa = find_cpa(session, who, programme, code)
        meters = list(cpa.definition.get("meters", ()))
        at = len(meters) if meter is None else _position(meters, meter, cpa.code)
        changed = parse(MeterSpec, change(meters[at] if meter else {}, cpa.version))
        meters[at : at + 1] = [definition_of(changed)]
        spec = parse(CpaSpec, cpa.definition | {"meters": meters})
        try:
            Resolver(session, programme).of_spec(spec, cpa.type_version_id)
        except Refused as refused:  # the caller sent one meter, and knows nothing of its place in the list
            raise Refused(
                Problem(each.message, cpa=cpa.code, field=each.field and each.field.removeprefix(f"meters.{at}."))
                for each in refused.problems
            ) from None
        save(session, who, programme, cpa, spec, action)
        return _view(changed, spec, cpa.version)


def _position(meters: list[Json], meter: str, cpa: str) -> int:
    codes = [each["code"].lower() for each in meters]
    if meter.lower() not in codes:
        raise NotFound(f"{cpa} has no meter {meter!r}{nearest(meter, [each['code'] for each in meters])}")
    return codes.index(meter.lower())
