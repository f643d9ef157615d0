from api.rest.bodies import PATCH, patch_and_version
from api.rest.routing import route
from poa.access.policy import Caller, Right
from poa.runs.scheduling import schedules
from poa.runs.scheduling.schedules import ScheduleSpec, ScheduleView
from poa.storage.paging import Page, Paging
from poa.store import Store

_SCHEDULES = "/programmes/<code>/schedules"
_SCHEDULE = f"{_SCHEDULES}/<schedule_id>"


@route("POST", _SCHEDULES, Right.MANAGE, 201)
def create_schedule(store: Store, who: Caller, code: str, body: ScheduleSpec) -> ScheduleView:
    """Schedule runs."""
    return schedules.create_schedule(store, who, code, body)


@route("GET", _SCHEDULES, Right.READ)
def list_schedules(store: Store, who: Caller, code: str, query: Paging) -> Page[ScheduleView]:
    """List the schedules."""
    return schedules.list_schedules(store, who, code, query)


@route("GET", _SCHEDULE, Right.READ)
def get_schedule(store: Store, who: Caller, code: str, schedule_id: str) -> ScheduleView:
    """Read a schedule."""
    return schedules.get_schedule(store, who, code, schedule_id)


@route("PATCH", _SCHEDULE, Right.MANAGE, takes=PATCH)
def update_schedule(store: Store, who: Caller, code: str, schedule_id: str) -> ScheduleView:
    """Change or pause a schedule."""
    return schedules.update_schedule(store, who, code, schedule_id, *patch_and_version())


@route("DELETE", _SCHEDULE, Right.MANAGE, 204)
def delete_schedule(store: Store, who: Caller, code: str, schedule_id: str) -> None:
    """Delete a schedule."""
    schedules.delete_schedule(store, who, code, schedule_id)
