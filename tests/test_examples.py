import math
from pathlib import Path

import pytest

from cpa_types.catalog import METHODOLOGIES
from poa.offline import calculate_files
from poa.portfolio.file import load_portfolio

EXAMPLES = Path(__file__).parents[1] / "examples"
FOLDERS = sorted(path.parent for path in EXAMPLES.glob("*/portfolio.yaml"))


def years(name):
    done = calculate_files(EXAMPLES / name / "portfolio.yaml", sorted((EXAMPLES / name).glob("*.csv")), by="year")
    assert not done.errors.problems
    return done.table.to_dicts()


def test_every_methodology_has_an_example():
    sites = [site for folder in FOLDERS for site in load_portfolio(folder / "portfolio.yaml").sites]
    assert {site.methodology for site in sites} == METHODOLOGIES.keys()


def test_soc_son_gives_its_published_emissions_and_reductions():
    found = years("soc-son")
    published = [195_589, 384_553, 513_739, 602_687, 664_502, 707_981, 739_032]
    assert [year["ER"] for year in found] == pytest.approx(published, abs=3, rel=0)
    assert [year["PE"] for year in found] == pytest.approx([420_336] * 7, abs=3, rel=0)


DECAYED = 0.46 * 0.15 * (1 - math.exp(-0.4)) + 0.21 * 0.2 * (1 - math.exp(-0.17)) + 0.05 * 0.4 * (1 - math.exp(-0.07))


@pytest.mark.parametrize(
    ("name", "typical_baseline"),
    [
        ("palm-oil-v02", 9500 * 0.048 * (1 - 350 / 5500) * 0.7 * 0.89 * 0.21 * 28),
        ("dairy-separator", 0.13 * 120 * 0.8 * 0.67 * 28 * 0.94 * 0.79),
        ("composting", 2300 * DECAYED * 0.85 * 0.9 * 16 / 12 * 0.5 * 0.5 * 0.8 * 28),
    ],
)
def test_the_example_computes_with_no_gap(name, typical_baseline):
    (year,) = years(name)
    assert year["BE"] == pytest.approx(typical_baseline * 12, rel=1e-4)  # the months vary around it
    assert (year["gap_months"], year["ER"] > 0) == (0, True)
