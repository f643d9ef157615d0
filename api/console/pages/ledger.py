"""The ledger."""

from flask import render_template
from flask.typing import ResponseReturnValue

from api.console.routing import PROGRAMME, asked, page
from api.downloads import csv_download
from poa.access.policy import Caller, Right
from poa.errors import NotFound
from poa.issuance.chain import list_issuances
from poa.issuance.ledger import LedgerQuery, export_ledger, list_ledger
from poa.storage.paging import Paging, page_of
from poa.store import Store


@page(f"{PROGRAMME}/ledger", Right.READ)
def ledger(store: Store, who: Caller, code: str) -> ResponseReturnValue:
    query = asked(LedgerQuery)
    issuances = list_issuances(store, who, code, Paging(limit=10_000)).items
    try:
        lines = list_ledger(store, who, code, query)
    except NotFound:  # a mistyped code in the filter
        lines = page_of([], 0, query)
    return render_template("ledger.html", lines=lines, issuances=issuances[::-1], query=query)


@page(f"{PROGRAMME}/ledger.csv", Right.READ)
def ledger_file(store: Store, who: Caller, code: str) -> ResponseReturnValue:
    return csv_download(f"ledger-{code}", export_ledger(store, who, code, asked(LedgerQuery)))
