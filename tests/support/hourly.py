"""A logger and its meter, for the plain CPAs of `service`."""

from datetime import datetime, timedelta

from tests.support.service import HEADER, T_PER_M3

FLOW = {"code": "FT-1", "readings": ["flow_m3"], "max_error_pct": 2, "calibration_months": 12}


def log(*codes, month, days=None, tonnes_an_hour=1.0):
    """Hourly rows of plain CPAs that use no electricity."""
    start = datetime.fromisoformat(f"{month}-01")
    times = [start + timedelta(hours=hour) for hour in range(24 * (days or 31))]
    times = [time for time in times if days or time.month == start.month]
    rows = (f"{code},{time},{tonnes_an_hour / T_PER_M3!r},0,10000,35,0,0,0" for code in codes for time in times)
    return "\n".join([HEADER.replace("month", "date"), *rows])
