"""A programme's schedules: when runs are to start by themselves."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError
from pydantic import Field, StrictBool, field_validator, model_validator
from sqlalchemy import select
from sqlalchemy.orm import Session

from poa.access.audit_trail import difference, record
from poa.access.policy import Caller, Right, find_programme
from poa.errors import NotFound
from poa.months import now
from poa.portfolio.fields import Line, Spec, parse
from poa.programmes.editing import check_version, merged
from poa.runs.request import Kind
from poa.storage.paging import Page, Paging, page
from poa.storage.tables.base import Json
from poa.storage.tables.programmes import Programme
from poa.storage.tables.runs import Schedule
from poa.store import Store, new_id


class ScheduleSpec(Spec):
    cron: Line = Field(
        description="Five fields: minute, hour, day of month, month, day of week.", examples=["0 3 5 * *"]
    )
    time_zone: Line = Field(default="UTC", examples=["Asia/Bangkok"])
    lag_months: int = Field(default=1, ge=0, le=120, strict=True, description="1 runs through the month before.")
    kind: Kind = "issuance"
    apply_gap_rule: StrictBool = False
    enabled: StrictBool = True

    @field_validator("cron")
    @classmethod
    def _is_cron(cls, cron: str) -> str:
        try:
            if len(cron.split()) != 5:
                raise CronSimError("it must have five fields")
            next(CronSim(cron, now()))
        except (CronSimError, ValueError, OverflowError) as error:
            raise ValueError(f"is not a cron expression: {error}") from None
        except StopIteration:
            raise ValueError("never comes due") from None
        return cron

    @field_validator("time_zone")
    @classmethod
    def _is_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError("is not an IANA time zone, such as Asia/Bangkok") from None
        return name

    @model_validator(mode="after")
    def _month_has_ended(self) -> "ScheduleSpec":
        if self.kind == "issuance" and self.lag_months < 1:
            raise ValueError("lag_months must be at least 1 for issuance, since the month must have ended")
        return self

    def due_after(self, moment: datetime) -> datetime | None:
        times = (each.astimezone(UTC) for each in CronSim(self.cron, moment.astimezone(ZoneInfo(self.time_zone))))
        # In the hour that is repeated when the clocks go back, cronsim's next time may have passed already.
        return next((each for each in times if each > moment), None) if self.enabled else None

    def last_due(self, moment: datetime) -> datetime:
        """At or before that moment."""
        local = (moment + timedelta(seconds=1)).astimezone(ZoneInfo(self.time_zone))
        return next(CronSim(self.cron, local, reverse=True))


class ScheduleView(ScheduleSpec):
    id: str
    version: int
    next_due: datetime | None


def _view(schedule: Schedule) -> ScheduleView:
    return ScheduleView(**schedule.definition, id=schedule.id, version=schedule.version, next_due=schedule.next_due)


def _find(session: Session, programme: Programme, schedule_id: str) -> Schedule:
    if schedule := session.scalar(select(Schedule).filter_by(id=schedule_id, programme_id=programme.id, deleted=False)):
        return schedule
    raise NotFound(f"there is no schedule {schedule_id!r} in {programme.code}")


def create_schedule(store: Store, who: Caller, programme_code: str, spec: ScheduleSpec) -> ScheduleView:
    with store.database.write() as session:
        programme = find_programme(session, who, programme_code, Right.MANAGE, lock=True)
        schedule = Schedule(id=new_id(), programme_id=programme.id, definition=spec.model_dump(), version=1)
        schedule.next_due = spec.due_after(now())
        session.add(schedule)
        record(session, who, programme, "schedule.created", schedule.id, schedule.definition)
        return _view(schedule)


def list_schedules(store: Store, who: Caller, programme_code: str, paging: Paging) -> Page[ScheduleView]:
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ)
        schedules = select(Schedule).filter_by(programme_id=programme.id, deleted=False).order_by(Schedule.id)
        return page(session, schedules, paging, _view)


def get_schedule(store: Store, who: Caller, programme_code: str, schedule_id: str) -> ScheduleView:
    with store.database.read() as session:
        return _view(_find(session, find_programme(session, who, programme_code, Right.READ), schedule_id))


def update_schedule(
    store: Store, who: Caller, programme_code: str, schedule_id: str, patch: Json, version: int | None
) -> ScheduleView:
    with store.database.write() as session:
        programme = find_programme(session, who, programme_code, Right.MANAGE, lock=True)
        schedule = _find(session, programme, schedule_id)
        check_version(schedule.version, version)
        spec = parse(ScheduleSpec, merged(schedule.definition, patch))
        if changed := difference(schedule.definition, spec.model_dump()):
            schedule.definition, schedule.version = spec.model_dump(), schedule.version + 1
            if changed.keys() & {"cron", "time_zone", "enabled"}:
                schedule.next_due = spec.due_after(now())
            record(session, who, programme, "schedule.changed", schedule.id, changed)
        return _view(schedule)


def delete_schedule(store: Store, who: Caller, programme_code: str, schedule_id: str) -> None:
    """Its runs stay."""
    with store.database.write() as session:
        programme = find_programme(session, who, programme_code, Right.MANAGE, lock=True)
        schedule = _find(session, programme, schedule_id)
        schedule.deleted, schedule.next_due = True, None
        record(session, who, programme, "schedule.deleted", schedule.id, schedule.definition)
