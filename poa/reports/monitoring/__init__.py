"""The monitoring report of a run: one HTML page that needs no script and loads nothing."""

from base64 import b64encode
from collections.abc import Callable
from functools import cache
from hashlib import sha256
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from poa.access.policy import Caller, Right, find_run
from poa.portfolio.specs import ProgrammeSpec
from poa.reports.monitoring import inputs, points_to_check, results
from poa.reports.monitoring.survey import Survey
from poa.reports.monitoring.tables import whole
from poa.reports.number_text import tonnes
from poa.reports.run_facts import gather
from poa.reports.run_status import status_in_words
from poa.runs.archived.shard import OpenShard
from poa.store import Store

_STYLE = (files(__name__) / "report.css").read_text("utf-8")
_IN_PAGE = f"default-src 'none'; style-src 'sha256-{b64encode(sha256(_STYLE.encode()).digest()).decode()}'"
REPORT_POLICY = f"{_IN_PAGE}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
"""The report's Content-Security-Policy. It allows its own style sheet and nothing else."""


def monitoring_report(store: Store, who: Caller, run_id: str) -> str:
    with store.database.read() as session:
        find_run(session, who, run_id, Right.READ)
    return Report(store, run_id).html()


class Report:
    def __init__(self, store: Store, run_id: str, visit: Callable[[OpenShard], None] = lambda _: None) -> None:
        """The caller has checked access. `visit` sees each shard while it is open."""
        self.survey = Survey()

        def both(shard: OpenShard) -> None:
            self.survey.add(shard)
            visit(shard)

        self.facts = gather(store, run_id, both)

    def html(self) -> str:
        facts = self.facts
        exceptions, used = points_to_check.Exceptions(facts, self.survey), inputs.Inputs(facts, self.survey)
        tables = exceptions.tables()
        return _template().render(
            style=Markup(_STYLE),
            policy=_IN_PAGE,
            facts=facts,
            run=facts.run,
            manifest=facts.archived.manifest,
            programme=ProgrammeSpec.model_validate(facts.archived.manifest.programme),
            standing=status_in_words(facts),
            results=results.Results(facts),
            exceptions=exceptions,
            tables=tables,
            points=exceptions.points(tables),
            inputs=used,
            warnings=used.warnings(),
        )


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader(__name__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"tonnes": tonnes, "whole": whole}
    return environment.get_template("report.html")
