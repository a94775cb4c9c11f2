"""Catch beyond the quota that does not stop the fishing: it is discarded, or landed in secret."""

from collections.abc import Sequence

import numpy as np

from abm.assessment.logbooks import Logbooks
from abm.economics.accounts import VALUE
from abm.fleets.fleet import Fleet
from abm.harvest import Harvest, Haul, less_dumped
from spatial.arrays import Floats, ratio


def set_aside(
    haul: Haul, harvest: Harvest, logbooks: Logbooks, over: Sequence[Floats], discards: Sequence[bool]
) -> None:
    """Keep out of the logbooks the share `over` of what each fleet would declare, by (vessel, stock)."""
    haul.dumped, haul.undeclared = harvest.no_pressure(), harvest.no_pressure()
    for fleet, plan, excess, dumps in zip(harvest.fleets, haul.plans, over, discards, strict=True):
        if not excess.any():
            continue
        (vessel, cell, days, _), vessels, gears = plan.visits, fleet.vessels, harvest.gears[fleet.name]
        group, days = vessels.group[vessel], days * (vessels.weight * vessels.skill)[vessel]
        share = excess[vessel].T
        declared = logbooks.declared_rates(fleet, haul.yields)[:, group, cell] * days
        haul.undeclared[..., gears] = _by_cell(fleet, cell, 1000 * declared * share)
        if not dumps:
            continue
        if (declaration := logbooks.declaration(fleet)) is not None:
            share = np.einsum("snv,nv->sv", declaration[..., cell], share)
        area, rigging = np.divmod(cell, len(fleet.riggings))
        catchability = harvest.catchability[fleet.name][:, group, area, rigging]
        rates = haul.yields[:, : VALUE + 1, area, gears.start + rigging] * catchability[:, None]
        haul.by_visit[fleet.name] = np.ascontiguousarray(less_dumped(rates, share[:, None]).sum(axis=0).T)
        mean = ratio(_by_cell(fleet, cell, catchability * days * share), haul.pressure[..., gears])
        haul.dumped[..., gears] = np.where(mean < 1 - 1e-9, mean, 1.0)
        haul.dumped_by_group[fleet.name] = dumped_by_group(fleet, logbooks, excess)


def dumped_by_group(fleet: Fleet, logbooks: Logbooks, over: Floats) -> Floats:
    """The share discarded by (stock, group, cell or 1), from the excess by (vessel, stock)."""
    vessels, groups = fleet.vessels, len(fleet.parameters.groups)
    sums = [np.bincount(vessels.group, vessels.weight * each, groups) for each in over.T]
    mean = ratio(np.array(sums), np.bincount(vessels.group, vessels.weight, groups))
    if (declaration := logbooks.declaration(fleet)) is None:
        return mean[:, :, None]
    share: Floats = np.einsum("snc,ng->sgc", declaration, mean)
    return share


def _by_cell(fleet: Fleet, cell: np.ndarray, by_visit: Floats) -> Floats:
    cells = len(fleet.areas) * len(fleet.riggings)
    return np.array([np.bincount(cell, each, cells) for each in by_visit], dtype=float).reshape(
        -1, *fleet.cells
    )
