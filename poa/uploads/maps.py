"""The map that is saved for a CPA."""

from poa.access.audit_trail import record
from poa.access.policy import Caller, Right, find_cpa, find_programme
from poa.files.file_map import FileMap
from poa.store import Store


def get_map(store: Store, who: Caller, programme_code: str, code: str) -> FileMap:
    with store.database.read() as session:
        cpa = find_cpa(session, who, find_programme(session, who, programme_code, Right.READ_OWN), code)
        return FileMap.model_validate_json(cpa.file_map or "{}")


def save_map(store: Store, who: Caller, programme_code: str, code: str, file_map: FileMap) -> FileMap:
    """An empty map forgets the saved one."""
    saved = file_map.model_copy(update={"cpa": None})
    with store.database.write() as session:
        programme = find_programme(session, who, programme_code, Right.UPLOAD, lock=True)
        cpa = find_cpa(session, who, programme, code)
        details = saved.model_dump(mode="json", exclude_defaults=True)
        cpa.file_map = saved.model_dump_json(exclude_defaults=True) if details else None
        record(session, who, programme, "cpa.map_saved", cpa.code, details)
    return saved
