"""Files as meters, loggers and logbooks write them. The expected values come from a separate implementation."""

from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from poa.countries import country_code
from poa.errors import Refused
from poa.offline import calculate_files
from poa.portfolio.file import load_portfolio

FOLDERS = sorted(path.parent for path in Path(__file__).parent.glob("exports/*/portfolio.yaml"))


@pytest.mark.parametrize("by", ["year", "vintage"])
@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_the_export_agrees(folder, by):
    file_map = next(folder.glob("map.yaml"), None)
    got = calculate_files(folder / "portfolio.yaml", sorted(folder.glob("readings*")), file_map, by=by).table
    expected = pl.read_csv(folder / f"expected-by-{by}.csv", infer_schema=False)
    expected = expected.cast({name: got.schema[name] for name in expected.columns})
    assert_frame_equal(got.select(expected.columns), expected, rel_tol=1e-9, abs_tol=1e-6)


def test_the_portfolio_says_how_a_cpa_meters_its_gas(tmp_path):
    portfolio = (FOLDERS[0] / "portfolio.yaml").read_text()
    (tmp_path / "p.yaml").write_text(portfolio.replace("depth_m: 4", "depth_m: 4\n    gas_metering: actual_dry"))
    (tmp_path / "r.csv").write_text("month,biogas (Nm3)\n2024-02,5\n")
    with pytest.raises(Refused, match="meters actual gas"):
        calculate_files(tmp_path / "p.yaml", [tmp_path / "r.csv"])


def test_a_list_of_cpas_may_have_remarks_and_name_its_countries(tmp_path):
    portfolio = (FOLDERS[0] / "portfolio.yaml").read_text().partition("cpas:")[0]
    (tmp_path / "p.yaml").write_text(
        portfolio.replace("  standard:", "  host_countries: [VN]\n  standard:") + "cpas: c.csv"
    )
    header = "code,type,crediting_start,crediting_years,Remarks,country,notes"
    (tmp_path / "c.csv").write_text(f"{header}\nmill,mill,2024-01-01,7,visited in May,Viet Nam,\n")
    [cpa] = load_portfolio(tmp_path / "p.yaml").cpas
    assert (cpa.parameters, country_code(cpa.country)) == ({}, "VN")
