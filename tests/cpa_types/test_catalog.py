import re
from pathlib import Path

import pytest

from cpa_types.catalog import METHODOLOGIES, READINGS
from cpa_types.engine.nodes import CALENDAR

ROOT = Path(__file__).parents[2]
each_methodology = pytest.mark.parametrize("of", METHODOLOGIES.values(), ids=METHODOLOGIES)


def test_the_five_versions_are_found():
    assert set(METHODOLOGIES) >= {"acm0014-v02", "acm0014-v05", "acm0022-v03", "ams-iii-f-v04", "ams-iii-y-v03"}


def test_no_other_package_names_a_methodology():
    named = re.compile(r"acm[\W_]?00(14|22)|ams[\W_]?iii", re.IGNORECASE)
    sources = [path for package in ("poa", "jobs", "api") for path in (ROOT / package).rglob("*.py")]
    code = [path for path in sources if not path.is_relative_to(ROOT / "poa" / "demo")]  # the demo is data
    assert code
    assert [str(path.relative_to(ROOT)) for path in code if named.search(path.read_text(encoding="utf-8"))] == []


@each_methodology
def test_a_reading_means_the_same_in_every_methodology(of):
    assert all(use.reading == READINGS[key] for key, use in of.use.items() if not use.reading.derived)


@each_methodology
def test_every_equation_is_cited_and_described(of):
    assert [e.name for e in of.equations if not (e.source and e.meaning)] == []


@each_methodology
def test_every_argument_names_something(of):
    known = {key.removesuffix(".") for key in (*of.parameter, *of.use, *of.variants, *CALENDAR, "complete")}
    arguments = {re.sub("^(all|has|low|best|high)_", "", name) for e in of.equations for name in e.arguments}
    assert arguments - known == set()


@pytest.mark.parametrize(("own", "other"), [("v02", "v05"), ("v05", "v02")])
def test_shared_equations_cite_only_their_own_version(own, other):
    assert [e.name for e in METHODOLOGIES[f"acm0014-{own}"].equations if f"ACM0014 {other}" in e.source] == []
