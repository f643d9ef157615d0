from typing import Literal

from flask import Response

from api.downloads import XLSX, download
from api.rest.routing import as_json, route
from poa.access.policy import Caller, Right
from poa.reports.owners.statements import StatementQuery, Statements, owner_statements
from poa.reports.owners.workbook import statements_workbook
from poa.store import Store


class FormattedStatementQuery(StatementQuery):
    format: Literal["json", "xlsx"] = "json"


@route("GET", "/programmes/<code>/owner-statements", Right.READ, answer=Statements, gives=(XLSX,))
def get_owner_statements(store: Store, who: Caller, code: str, query: FormattedStatementQuery) -> Response:
    """Read each implementer's credits by CPA and vintage, with the share that the coordinating entity keeps."""
    found = owner_statements(store, who, code, query)
    if query.format == "json":
        return as_json(found)
    return download(f"statement-{code}.xlsx", statements_workbook(found, query), XLSX)
