"""What each kind of plant is, and where each site lies and who owns it."""

from collections import Counter
from collections.abc import Iterator

from cpa_types.catalog import METHODOLOGIES
from cpa_types.engine.methodology import Methodology
from poa.countries import country_name
from poa.portfolio.labels import option_label, short_label
from poa.reports.monitoring.document import Block, Facts, Heading, Paragraph, Text, part
from poa.reports.monitoring.paperwork import Paperwork
from poa.reports.monitoring.survey import Survey
from poa.reports.monitoring.tables import code, counted, text_table, words
from poa.reports.run_facts import RunFacts
from poa.runs.archived.account import Account
from poa.storage.tables.base import Json

_HEADINGS = {
    "CPA": code,
    "Name": words,
    "Registry's id": words,
    "Country": words,
    "Latitude, longitude": code,
    "Owner (implementer)": words,
    "Technology": words,
}


def chapter(facts: RunFacts, survey: Survey, paperwork: Paperwork) -> Iterator[Block]:
    counts = Counter((account.type, account.type_version) for account in survey.accounts.values())
    yield Paragraph("The sites of one CPA type share a methodology, a technology and a way of monitoring.")
    for (name, version), count in sorted(counts.items()):
        definition = paperwork.types[name, version]
        yield Heading(definition.get("title") or f"Type {name}")
        yield Facts([("CPA type", f"{name}, version {version}: {counted(count, 'CPA')}"), *_described(definition)])
    rows = (_row(each, paperwork.types[each.type, each.type_version]) for each in survey.accounts.values())
    text = "As they were registered when the run was computed."
    if facts.is_under_first_rules:
        text += " This run is from before coordinates and owners were archived."
    yield from part("The sites", text_table("sites", _HEADINGS, rows), text)


def _described(definition: Json) -> Iterator[tuple[str, Text]]:
    of = METHODOLOGIES[definition["methodology"]]
    yield "Methodology", f"{of.label}: {of.title}"
    if features := "\n".join(_features(of, definition.get("parameters", {}))):
        yield "Technology", features
    if definition.get("monitoring"):
        yield "Monitoring", definition["monitoring"]


def _features(of: Methodology, parameters: Json) -> Iterator[str]:
    for name, choice in of.type_features.items():
        if (value := parameters.get(name)) is not None:
            options = (option_label(each, choice) for each in (value if isinstance(value, list) else [value]))
            yield f"{short_label(choice)}: {', '.join(options) or 'None'}"


def _row(account: Account, of_type: Json) -> tuple[str | None, ...]:
    place = None if None in (account.latitude, account.longitude) else f"{account.latitude}, {account.longitude}"
    country = account.country and country_name(account.country)
    technology = of_type.get("title") or account.type
    return account.code, account.name, account.external_id, country, place, account.implementer, technology
