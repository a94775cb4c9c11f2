"""Catch beyond the quota that does not stop the fishing: it is discarded, or landed in secret."""

from collections.abc import Sequence

import numpy as np

from abm.assessment.logbooks import Logbooks
from abm.economics.accounts import VALUE
from abm.fleets.fleet import Fleet
from abm.harvest import Harvest, Haul, less_dumped
from spatial.arrays import Bools, Floats, Ints, ratio


def set_aside(
    haul: Haul, harvest: Harvest, logbooks: Logbooks, over: Sequence[Floats], discards: Bools
) -> None:
    """Keep out of the logbooks the share `over` of what each fleet would declare, by (vessel, stock).

    `discards` says by (fleet, stock) whether that is thrown back.
    """
    haul.dumped, haul.undeclared = harvest.no_pressure(), harvest.no_pressure()
    for fleet, plan, excess, dumps in zip(harvest.fleets, haul.plans, over, discards, strict=True):
        if not excess.any():
            continue
        (vessel, cell, days, _), vessels, gears = plan.visits, fleet.vessels, harvest.gears[fleet.name]
        group, days = vessels.group[vessel], days * (vessels.weight * vessels.skill)[vessel]
        area, rigging = np.divmod(cell, len(fleet.riggings))
        gear, share = harvest.first_gear[fleet.name][group] + rigging, excess[vessel].T
        declared = logbooks.declared_rates(fleet, haul.yields)[:, group, cell] * days
        haul.undeclared[..., gears] = _by_gear(haul, area, gear, 1000 * declared * share)[..., gears]
        if not dumps.any():
            continue
        share = share * dumps[:, None]
        if (declaration := logbooks.declaration(fleet)) is not None:
            share = np.einsum("snv,nv->sv", declaration[..., cell], share)
        catchability = harvest.catchability[fleet.name][:, group, area, rigging]
        rates = haul.yields[:, : VALUE + 1, area, gear] * catchability[:, None]
        haul.by_visit[fleet.name] = np.ascontiguousarray(less_dumped(rates, share[:, None]).sum(axis=0).T)
        mean = ratio(_by_gear(haul, area, gear, catchability * days * share), haul.pressure)[..., gears]
        haul.dumped[..., gears] = np.where(mean < 1 - 1e-9, mean, 1.0)
        haul.dumped_by_group[fleet.name] = dumped_by_group(fleet, logbooks, excess * dumps)


def dumped_by_group(fleet: Fleet, logbooks: Logbooks, over: Floats) -> Floats:
    """The share discarded by (stock, group, cell or 1), from the excess by (vessel, stock)."""
    vessels, groups = fleet.vessels, len(fleet.parameters.groups)
    sums = [np.bincount(vessels.group, vessels.weight * each, groups) for each in over.T]
    mean = ratio(np.array(sums), np.bincount(vessels.group, vessels.weight, groups))
    if (declaration := logbooks.declaration(fleet)) is None:
        return mean[:, :, None]
    share: Floats = np.einsum("snc,ng->sgc", declaration, mean)
    return share


def _by_gear(haul: Haul, area: Ints, gear: Ints, by_visit: Floats) -> Floats:
    """Sums by (stock, area, gear), of values by (stock, visit)."""
    _, areas, gears = haul.pressure.shape
    sums = [np.bincount(area * gears + gear, each, areas * gears) for each in by_visit]
    return np.array(sums, dtype=float).reshape(haul.pressure.shape)
