"""Statements of credits for the owners of sites."""

from flask import render_template
from flask.typing import ResponseReturnValue

from api.console.routing import PROGRAMME, asked, page
from api.downloads import XLSX, download
from poa.access.policy import Caller, Right
from poa.reports.owners.statements import StatementQuery, owner_statements
from poa.reports.owners.workbook import NO_IMPLEMENTER, columns_of, statements_workbook
from poa.store import Store


@page(f"{PROGRAMME}/owners", Right.READ)
def owners(store: Store, who: Caller, code: str) -> ResponseReturnValue:
    query = asked(StatementQuery)
    found = owner_statements(store, who, code, query)
    given = query.model_dump(exclude_defaults=True)
    return render_template("owners.html", found=found, given=given, columns=columns_of(found), nobody=NO_IMPLEMENTER)


@page(f"{PROGRAMME}/owners.xlsx", Right.READ)
def owners_file(store: Store, who: Caller, code: str) -> ResponseReturnValue:
    query = asked(StatementQuery)
    data = statements_workbook(owner_statements(store, who, code, query), query)
    return download(f"statement-{query.implementer or code}.xlsx", data, XLSX)
