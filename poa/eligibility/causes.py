"""Why CPAs cannot be included, grouped so that each cause is mended once."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import polars as pl

from cpa_types.eligibility import common
from cpa_types.eligibility.criterion import Claim, Criterion, FieldTest
from poa.eligibility.assessment import NEEDED_PARAMETERS
from poa.eligibility.criteria.checklist import checklist
from poa.errors import MAX_LISTED
from poa.portfolio.labels import words
from poa.portfolio.resolving import CpaType

Place = Literal["cpa", "statements", "type"]
_STATEMENTS = "statements"
_MOST_REASONS = 30
_EDIT = "Edit each CPA, or correct your list and send it again."
_REMEDIES = {
    common.HOST_COUNTRY.id: "Correct the CPA's country, or add the country to the programme's host countries.",
    common.START.id: "Correct the CPA's dates, or the programme's start date.",
    common.AFTER_INCLUSION.id: "If the CPA was included earlier, give that date of inclusion. Otherwise start its "
    "crediting later.",
    common.PROGRAMME_END.id: "Shorten the crediting period, or lengthen the programme's life.",
    common.CREDITING_LENGTH.id: "Choose a length of crediting that the programme's rules allow.",
    common.SAME_ID.id: "Correct the ID. If the site is listed twice, exclude one of the two CPAs.",
    common.SAME_SITE.id: "Give each site's own latitude, longitude and radius. If a site is listed twice, exclude one "
    "of the two CPAs.",
    common.DEBUNDLING.id: "Give the implementer, place and estimate of each. Neighbouring small sites of one owner "
    "must stay within the small-scale limit together.",
    common.DESIGN_ESTIMATE.id: "Complete the design values, or give the design document's yearly estimate.",
    common.KNOWN_NAMES.id: "Correct the name, or remove that statement or fact from the CPA.",
    NEEDED_PARAMETERS.id: "Give these values on each CPA, or once on its type if they are the same for all.",
    _STATEMENTS: "Say for each what shows it, such as a document and its section, or attach the file.",
    "criteria_review": "Review the type's cost and revenue criteria, and give them a new date of review.",
}
_TEXTS = {
    NEEDED_PARAMETERS.id: "Parameters are missing",
    _STATEMENTS: "Statements lack evidence",
    "parameters": "Parameters do not fit the type, or each other",
    "criteria_review": "The type's criteria have lapsed",
}


@dataclass(frozen=True)
class Reason:
    reason: str
    cpas: list[str]
    count: int


@dataclass(frozen=True)
class Cause:
    criterion: str
    """Its id; `statements` stands for all those that lack evidence."""
    text: str
    status: Literal["fail", "open"]
    count: int
    """Of CPAs."""
    reasons: list[Reason]
    """The commonest, each with the first of its CPAs."""
    remedy: str
    mended_on: Place


def causes_of(obstacles: pl.DataFrame, types: Iterable[CpaType]) -> list[Cause]:
    """From the rows of an assessment that do not pass. The cause with the most CPAs comes first."""
    known = {criterion.id: criterion for criterion in common.PROGRAMME_CRITERIA}
    for cpa_type in types:
        known |= checklist(cpa_type).criteria
    claims = [name for name, criterion in known.items() if isinstance(criterion, Claim)]
    lacks_evidence = pl.col("criterion").is_in(claims) & (pl.col("status") == "open")
    rows = obstacles.with_columns(
        pl.when(pl.col("reason").str.contains("^the criterion"))
        .then(pl.lit("criteria_review"))
        .when(lacks_evidence)
        .then(pl.lit(_STATEMENTS))
        .otherwise("criterion")
        .alias("criterion")
    )
    groups = rows.group_by("criterion", "status", maintain_order=True)
    return sorted((_cause(key[0], known.get(key[0]), part) for key, part in groups), key=lambda cause: -cause.count)


def _cause(name: str, criterion: Criterion | None, rows: pl.DataFrame) -> Cause:
    by_reason = rows.group_by("reason", maintain_order=True).agg(pl.col("cpa").head(MAX_LISTED), count=pl.len())
    commonest = by_reason.sort("count", descending=True, maintain_order=True).head(_MOST_REASONS)
    status, remedy = rows["status"][0], _EDIT
    if isinstance(criterion, Claim):
        remedy = "If that was stated by mistake, remove the statement. Otherwise the site cannot join this programme."
    elif isinstance(criterion, FieldTest) and status == "fail":
        remedy = "If the value is mistyped, correct it. Otherwise the site does not qualify under this type."
    about_statements = name == _STATEMENTS or isinstance(criterion, Claim)
    demand = criterion.text if criterion and criterion.text else words(name)
    return Cause(
        criterion=name,
        text=_TEXTS.get(name, f"{'Not met' if status == 'fail' else 'Not yet shown'}: {demand}"),
        status=status,
        count=rows["cpa"].n_unique(),
        reasons=[Reason(*row) for row in commonest.iter_rows()],
        remedy=_REMEDIES.get(name, remedy),
        mended_on="statements" if about_statements else "type" if name == "criteria_review" else "cpa",
    )
