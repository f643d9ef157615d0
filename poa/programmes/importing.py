"""Loads a portfolio file into the database."""

from poa.access.policy import Caller
from poa.errors import Refused
from poa.portfolio.file import Portfolio
from poa.programmes.cpa_types import add_type
from poa.programmes.cpas import Registered, add_cpas
from poa.programmes.programmes import add_programme
from poa.store import Store


def import_portfolio(store: Store, who: Caller, portfolio: Portfolio) -> Registered:
    """All or nothing, as a new programme whose CPAs are proposed."""
    if portfolio.faults:
        raise Refused(portfolio.faults)
    with store.database.write() as session:
        programme = add_programme(session, who, portfolio.programme)
        for cpa_type in portfolio.types.values():
            add_type(session, who, programme, cpa_type.spec)
        entries = portfolio.entries
        codes = add_cpas(session, who, programme, entries, store.settings.shard_size) if entries else []
    return Registered(count=len(codes), cpas=codes)
