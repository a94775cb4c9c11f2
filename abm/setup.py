"""Everything that the engine needs to run one regime, as dense arrays."""

from dataclasses import dataclass
from typing import Literal

from abm.economics.market import Market
from abm.fleets.fleet import FleetParameters
from abm.management.buyback import Buyback
from abm.management.capacity import Cap
from abm.management.policy import Policy
from abm.management.rule import Rule
from abm.quotas.rights import Sharing
from abm.user_code.holdings import SharedVariables
from spatial.arrays import Floats
from spatial.clock import Varying
from spatial.geography.sea import Sea
from spatial.stocks.stock import Biology

OverQuota = Literal["stop", "discard", "conceal", "land"]


@dataclass(frozen=True)
class Regulations:
    rules: tuple[Rule, ...]
    minimum_size: tuple[Varying | None, ...]
    """For each stock, cm by (year, period, area)."""
    tac: Floats
    """Tonnes landed, by (year, stock); inf where there is none."""
    over_quota: OverQuota
    sharing: Sharing
    landing_obligation: frozenset[str]
    policy: Policy
    caps: tuple[Cap, ...]
    buybacks: tuple[Buyback, ...]

    @property
    def has_tacs(self) -> bool:
        steered = self.policy.harvest_ratio and self.policy.harvest_ratio.sets_tac
        return bool(self.policy.controls or steered or (self.tac < float("inf")).any())

    @property
    def reads_logbooks(self) -> bool:
        return bool(self.policy.assessments or self.policy.controls) or self.over_quota == "conceal"


@dataclass(frozen=True)
class Setup:
    regime: str
    start: int
    years: int
    periods: int
    sea: Sea
    stocks: tuple[Biology, ...]
    markets: tuple[Market, ...]
    fleets: tuple[FleetParameters, ...]
    regulations: Regulations
    management_cost: Floats
    """By year."""
    shared_variables: SharedVariables = ()
    """Of users' terms and rules."""
