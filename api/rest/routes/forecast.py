from api.rest.routing import route
from poa.access.policy import Caller, Right
from poa.reports.forecast.outlook import Forecast, ForecastQuery, forecast
from poa.store import Store


@route("GET", "/programmes/<code>/forecast", Right.READ)
def get_forecast(store: Store, who: Caller, code: str, query: ForecastQuery) -> Forecast:
    """Forecast credits by vintage, with a range.

    Each CPA goes on from its own seasons, or from its design if it has no history. Nothing is stored.
    """
    return forecast(store, who, code, query)
