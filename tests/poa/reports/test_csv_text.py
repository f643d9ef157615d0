import polars as pl
import pytest

from poa.reports.csv_text import as_csv
from tests.support.service import rows_of


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "  @SUM(A1)", "\tx", "\rx"])
def test_text_that_a_spreadsheet_would_run_gets_an_apostrophe(text):
    assert rows_of(as_csv(pl.DataFrame({"note": [text]}))) == [{"note": f"'{text}"}]


def test_numbers_and_other_text_stay_as_they_are():
    assert as_csv(pl.DataFrame({"note": ["a@b.org"], "ER": [-1.5]}), header=False) == "a@b.org,-1.5\n"
