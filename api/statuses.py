"""The HTTP status of each of the product's errors."""

from poa import errors
from poa.programmes.editing import Outdated, VersionNeeded

_STATUS: dict[type, int] = {
    errors.Refused: 422,
    errors.TooLarge: 413,
    errors.NotFound: 404,
    errors.Forbidden: 403,
    errors.Conflict: 409,
    Outdated: 412,
    VersionNeeded: 428,
    errors.Unavailable: 503,
    errors.PoaError: 500,
}


def status_of(error: errors.PoaError) -> int:
    return next(_STATUS[kind] for kind in type(error).__mro__ if kind in _STATUS)
