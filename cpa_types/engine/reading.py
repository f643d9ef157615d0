"""What a site measures."""

from dataclasses import dataclass
from typing import Literal


def family_of(name: str) -> str:
    """`fuel_t.` for `fuel_t.diesel` and for `fuel_t.<fuel>`; a plain name is its own key."""
    stem, dot, _ = name.partition(".")
    return stem + dot


@dataclass(frozen=True)
class Screen:
    """The share of `amount` that stands under a `sample` below `minimum`, worked out from finer rows."""

    amount: str
    sample: str
    minimum: float

    @property
    def sources(self) -> tuple[str, ...]:
        return self.amount, self.sample


@dataclass(frozen=True)
class Passing:
    """The share of `amount` that flowed while every logged signal passed. It is 1 where none is logged."""

    amount: str
    signals: tuple[tuple[str, float | None], ...]
    """Each with the value from which it passes; None if its value is the share of its interval that passes."""

    @property
    def sources(self) -> tuple[str, ...]:
        return self.amount, *(name for name, _ in self.signals)


@dataclass(frozen=True)
class Blackout:
    """The time in which all of `meters` are silent. It counts against the claim, and is no part of a best estimate."""

    meters: tuple[str, ...]
    gives: Literal["share", "fill"]
    """Its share of the credited time, or what is filled in for it on the high side of the first meter."""

    @property
    def sources(self) -> tuple[str, ...]:
        return self.meters


@dataclass(frozen=True)
class Reading:
    name: str
    """With its unit as the suffix. A family ends in a placeholder: `fuel_t.<fuel>`."""
    unit: str
    meaning: str
    rollup: Literal["sum", "mean", "any"] = "sum"
    """How finer rows make a month. Only sums are cut to the credited part of a month."""
    aliases: tuple[str, ...] = ()
    """The texts' symbols and everyday names, without a unit."""
    low: float = 0
    high: float = 1e15
    least_nonzero: float = 0
    """A positive value under this can only be in another unit, such as a fraction in a percent column."""
    part_of: str | None = None
    members_total: float | None = None
    """The most that a family's members may add up to."""
    describes: str | None = None
    """The amount that it is a property of. It is required only in the months in which that is above 0."""
    weighted: bool = False
    """Each finer value counts by that amount in its own interval."""
    sampled: Literal["concentration", "composition"] | None = None
    """A sampling plan applies. Zeros among a concentration's values are doubted. A composition's members are
    sampled together, and a blank one is 0."""
    sampling: tuple[int, int] = (1, 1)
    """The least number of samples, and the months that they may span, unless the CPA type says otherwise."""
    proves: str | None = None
    """The derived share of the amount that it holds for. The amount with no value then has 0, and a month with no
    value takes the last one, if that is below the parameter of the same name."""
    stays_required: bool = False
    """Each member of the family is required from the month in which it is first given."""
    only_by_name: bool = False
    """Many files have such a column, and few CPAs use it. So it is read only under its full name, or through a map."""
    derived: Screen | Passing | Blackout | None = None
    """Set on a value that the product works out from other readings; no file holds it."""

    @property
    def key(self) -> str:
        return family_of(self.name)

    @property
    def is_family(self) -> bool:
        return "." in self.name

    @property
    def metered(self) -> bool:
        """A meter can be silent. What is weighed comes load by load, so it cannot."""
        return self.rollup == "sum" and self.unit != "t" and not self.derived
