"""An analysis, as its JSON has it. Costs are metres of walking per order, and shares run from 0 to 1."""

from datetime import date
from typing import Literal

from upick.api.fields import Answer
from upick.comparisons.schemas import PolicyComparison, RankedShape
from upick.plans.schemas import Interval
from upick.plans.sites.schemas import BalanceAnswer, LoadsAnswer, PlannedPlace
from upick.zones.schemas import Geometry

Verdict = Literal["saves", "no_clear_saving", "thin_history"]


class Reach(Answer):
    """The busiest `items` make up `share` of the lines."""

    share: float
    items: int


class Profile(Answer):
    orders: int
    lines: int
    units: int
    items: int
    single_line_share: float
    first_day: date | None
    last_day: date | None
    days_with_orders: int | None
    reach: list[Reach]


class SlottedItem(Answer):
    slot: str
    sku: str
    name: str | None
    mu: float
    current_slot: str | None


class Pair(Answer):
    a: str
    b: str
    orders: int
    sigma: float


class Proposal(Answer):
    """`items` come busiest first. `leaving` gives the slots of those that lose theirs."""

    items: list[SlottedItem]
    leaving: dict[str, str]
    pairs: list[Pair]
    coverage: float
    current_coverage: float | None
    best_fixed_base_x: float


class Difference(Answer):
    """Two layouts on the same orders."""

    baseline: str
    baseline_cost: float
    proposed_cost: float
    metres: float
    share: float
    interval: Interval | None


class Period(Answer):
    """The saving over `orders` orders like those in the file, whether or not they need the zone."""

    name: Literal["file", "thousand_orders", "day", "year"]
    orders: float
    metres: float
    hours: float
    hours_interval: Interval | None


class Rearranging(Answer):
    relocated: int
    lifts: int
    hours: float
    payback_orders: float | None
    payback_days: float | None


class Findings(Answer):
    """`zone_order_share` is the share of the file's orders to which the saving per order applies."""

    verdict: Verdict
    saving: Difference
    against_best_rule: Difference
    zone_order_share: float
    periods: list[Period]
    rearranging: Rearranging | None
    proposal: Proposal
    policies: PolicyComparison
    shapes: list[RankedShape] | None
    demand: Profile


class Remark(Answer):
    code: str
    title: str
    detail: str


class Step(Difference):
    """Against the step before it."""

    name: Literal["sharing", "slotting", "free_base", "batches"]


class SiteFindings(Answer):
    """The whole export in several zones. `saving` is that of sharing and slotting together."""

    verdict: Verdict
    saving: Difference
    steps: list[Step]
    periods: list[Period]
    orders: int
    unseen: bool
    coverage: float
    baseline_zones_per_order: float
    proposed: LoadsAnswer
    balance: BalanceAnswer
    assignment: dict[str, PlannedPlace]


class SiteAnalysis(SiteFindings):
    answer: Remark
    warnings: list[Remark]
    assumptions: list[str]


class Analysis(Findings):
    """All but `site` is about one zone with the busiest items. `site` is null if there is no other zone."""

    version: str
    filenames: list[str]
    zone: Geometry
    walking_speed: float
    answer: Remark
    warnings: list[Remark]
    next_steps: list[Remark]
    assumptions: list[str]
    site: SiteAnalysis | None = None
