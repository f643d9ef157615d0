"""What the roll-up gives."""

from dataclasses import dataclass, field

import numpy as np

from cpa_types.engine.details import detail_name
from cpa_types.engine.terms import Grid, Term


@dataclass
class Months:
    reported: dict[str, Grid]
    """Each reading's monthly values, NaN where absent."""
    details: dict[str, Grid] = field(default_factory=dict)

    def detail(self, kind: str, reading: str) -> Term:
        return self.details.get(detail_name(kind, reading), 0.0)

    def set_detail(self, kind: str, reading: str, values: Term) -> None:
        """NaN counts as 0, and a detail that is 0 throughout is not kept."""
        name = detail_name(kind, reading)
        if np.any(values := np.nan_to_num(values)):
            self.details[name] = values
        else:
            self.details.pop(name, None)


def quotient(top: Term, bottom: Term) -> Grid:
    """NaN where there is nothing to divide by."""
    return top / np.where(bottom > 0, bottom, np.nan)  # type: ignore[no-any-return]
