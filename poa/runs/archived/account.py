"""One CPA as a run found it. Its fields, and those of Site and Span, are the archive's parameters.json."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

from poa.calculation.site import Site
from poa.months import first_day, month_of


@dataclass(frozen=True, slots=True)
class Account:
    code: str
    name: str
    type: str
    type_version: int
    methodology: str
    state: str
    version: int
    country: str | None
    position: int
    """How many issuances have settled it so far."""
    issued_through: int | None
    through: int | None
    """The last month that this run covers for it; None for its last month with a reading."""
    site: Site | None
    faults: tuple[str, ...] = ()
    """Why it has no `site`."""
    denials: tuple[str, ...] = ()
    """The criterion of each statement that says it does not hold."""
    issued_rules: int | None = None
    """The version of the rules under which it was last settled, if that is not the current one."""
    prior_through: int | None = None
    prior_t: tuple[tuple[int, float], ...] = ()
    """The last month of its prior issuance, and the tonnes of each vintage in that."""
    latitude: float | None = None
    longitude: float | None = None
    implementer: str | None = None
    external_id: str | None = None

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Account":
        site = data["site"] and Site.from_json(data["site"])
        lists = {name: tuple(data[name]) for name in ("faults", "denials")}
        return cls(**{**data, **lists, "site": site, "prior_t": tuple(map(tuple, data.get("prior_t", ())))})


def up_to(site: Site, month: int | None) -> Site:
    """Without what applies only after that month."""
    if month is None or month >= month_of(site.last_day):
        return site
    last_day = min(site.last_day, first_day(month + 1) - timedelta(days=1))
    return replace(
        site, spans=(site.spans[0], *(s for s in site.spans[1:] if s.first_day <= last_day)), last_day=last_day
    )


def last_month_of(accounts: Sequence[Account]) -> int | None:
    """None if each CPA is covered up to its own last reading."""
    return max((account.through for account in accounts if account.through is not None), default=None)
