"""A map of a change in each area, for a report. The macro of choropleth.html.jinja shows it."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import to_hex

from fleetwake.results.about import About
from fleetwake.views.animation.encoding import packed
from fleetwake.views.animation.projection import MOST_LABELS, MapProjection
from fleetwake.views.scales import signed_scale, top_of_scale
from fleetwake.views.wording import amount

_COLOURS = [to_hex(colour) for colour in colormaps["PuOr_r"](np.linspace(0.08, 0.92, 41))]
"""From purple for a fall, through white, to orange for a rise. The colour-blind can tell them apart."""


def choropleth(
    about: About,
    values: pd.DataFrame,
    title: str,
    unit: str = "",
    on_hover: pd.DataFrame | None = None,
    top: float | None = None,
) -> dict[str, Any]:
    """The data of one map. With several regimes the reader picks one, and all have the same scale.

    Args:
        about: The run, for its areas and for what each regime closes.
        values: What the colours show, areas by regimes. An area that is left out, or NaN, has no colour.
        title: The title of the colour scale, with its unit.
        unit: The words after an area's number, in its label and on hover.
        on_hover: Those numbers, areas by regimes, if they are not the `values`.
        top: The size of change that gets the darkest colours, if not about the largest.
    """
    projection, areas = MapProjection(about), list(about.areas)
    numbers = (values if on_hover is None else on_hover).reindex(areas)
    values = values.reindex(areas)
    sizes = projection.sizes if np.isfinite(projection.sizes).any() else np.ones(len(areas))
    largest = values.abs().max(axis=1)
    top = float(f"{top or top_of_scale(largest, sizes):.2g}") or 1.0
    scale = signed_scale(top, 1.0 if len(areas) <= MOST_LABELS else 0.5)
    ticks = [amount(tick, signed=True) for tick in scale.inverse(np.linspace(0, 1, 5))]
    if (largest > 1.05 * top).any():  # by more than the rounding
        ticks[0], ticks[-1] = f"≤ {ticks[0]}", f"≥ {ticks[-1]}"
    layers = []
    for regime, own in values.items():
        shades = np.rint(np.asarray(scale(own.fillna(0).clip(-top, top).to_numpy())) * (len(_COLOURS) - 1))
        closed = np.flatnonzero(values.index.isin(about.regimes[regime].closed_areas))
        layers.append(
            {
                "label": about.regimes[regime].label,
                "shades": packed(np.where(own.isna(), len(_COLOURS), shades), "u1"),
                "values": packed(numbers[regime], "f4"),
                "closed": projection.outline(closed.tolist()),
            }
        )
    return {
        "geometry": projection.geometry | ({"names": []} if about.is_fine else {}),
        "layers": layers,
        "scale": {"title": title, "colours": _COLOURS, "ticks": ticks},
        "unit": unit,
    }
