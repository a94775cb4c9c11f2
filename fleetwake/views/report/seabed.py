"""The section on the seabed, in the report of a run and in that of a forecast."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, PowerNorm
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import MaxNLocator

from fleetwake.results.about import About
from fleetwake.results.comparison import RANGE
from fleetwake.results.seabed import SeabedComparison
from fleetwake.views import style, wording
from fleetwake.views.basemap import Basemap, is_mapped
from fleetwake.views.report.downloads import Chart, area_table, picture
from fleetwake.views.scales import signed_scale, top_of_scale
from fleetwake.views.wording import TextTable, amount, percent

_ZONES = {
    "inside": "Inside the closure",
    "outside": "Outside it",
    "seldom_trawled": "\N{EM DASH} of which seldom trawled",
    "all": "The whole map",
}
_GAIN_UNIT = "state \N{MULTIPLICATION SIGN} km²"
_NO_DATA = "#8f969e"
_SHOWN, _FEW_AREAS = 0.9, 20
"""The map of the change zooms in on this share of it, unless few areas hold that."""
_COARSE_KM2 = 60
"""Twice the largest of ICES's cells of 0.05 degrees."""


def section(comparison: SeabedComparison, about: About, years: Mapping[str, int]) -> dict[str, Any]:
    """What the template shows. `years` has the year in which to show each regime."""
    assert about.seabed
    basemap, parts = Basemap(about) if is_mapped(about) else None, {}
    for regime, year in years.items():
        rows = comparison.zones[comparison.zones.regime == regime]
        zones, compared = rows[rows.year == year].set_index("zone"), regime != comparison.reference
        parts[regime] = {
            "label": about.regimes[regime].label,
            "year": year,
            "sentence": sentence(comparison, regime, year) if compared else "",
            "table": _table(zones, year, compared),
            "map": basemap and picture(_maps(comparison, about, basemap, regime, year)),
            "series": compared
            and rows.year.nunique() > 1
            and picture(_series(rows, about.regimes[regime].label)),
        }
    return {
        "parts": parts,
        "compared": comparison.reference not in years,
        "limits": _limits(comparison, about),
    }


def _state(value: float) -> str:
    return "not known" if math.isnan(value) else f"{value:.3f}"


def sentence(comparison: SeabedComparison, regime: str, year: int) -> str:
    """What a regime has done to the seabed by the end of a year."""
    text = _gain_and_loss(
        comparison.zones.query("regime == @regime and year == @year").set_index("zone"), year
    )
    if (unknown := comparison.unassessed_share(regime, year)) >= 0.01:
        share = percent(100 * unknown)
        text += f" This leaves out seabed of unknown longevity, with {share} of the change in trawling."
    return text


def _gain_and_loss(zones: pd.DataFrame, year: int) -> str:
    def change(zone: str) -> str:
        before, after = map(_state, zones.loc[zone, ["benthic_state_before", "benthic_state"]])
        return f"is {after}" + f" in place of {before}" * (before != after)

    if not {"inside", "outside"} <= set(zones.index):
        return f"In {year} the seabed's relative benthic state {change('all')}."
    text = f"In {year} the seabed's relative benthic state inside the closure {change('inside')}."
    text += f" Outside, it {change('outside')}."
    gain, loss = zones.gain_km2["inside"], -zones.gain_km2["outside"]
    if gain > 0 and loss > 0.0005 * gain:
        size = f"{percent(100 * loss / gain)} of" if loss < 2 * gain else f"{amount(loss / gain)} times"
        text += f" Weighted by area, the loss outside is {size} the gain inside."
    return text


def _table(zones: pd.DataFrame, year: int, compared: bool) -> TextTable:
    def cells(row: pd.Series, suffix: str) -> tuple[str, str, str]:
        return (
            amount(row[f"swept_km2{suffix}"] / row.size_km2),
            amount(row[f"footprint_km2{suffix}"]),
            _state(row[f"benthic_state{suffix}"]),
        )

    lines = []
    for zone, row in zones.iterrows():
        line = [_ZONES[str(zone)], amount(row.size_km2)]
        if not compared:
            lines.append([*line, *cells(row, "")])
            continue
        gain = "" if math.isnan(row.gain_km2) else amount(row.gain_km2, True)
        if row.gain_km2_low < row.gain_km2_high:
            gain += f" ({amount(row.gain_km2_low, True)} to {amount(row.gain_km2_high, True)})"
        pairs = zip(cells(row, "_before"), cells(row, ""), strict=True)
        lines.append([*line, *(" \N{RIGHTWARDS ARROW} ".join(dict.fromkeys(pair)) for pair in pairs), gain])
    headings = [f"In {year}", "Km²", "Swept-area ratio", "Footprint, km²", "State"]
    return TextTable(headings + ["Gain, km²"] * compared, lines)


def _limits(comparison: SeabedComparison, about: About) -> list[str]:
    """Sentences on what the figures rest on."""
    assert about.seabed
    facts, reference = about.seabed, about.regimes[about.reference].label
    first = wording.years(about.years[: facts.start_years])
    said = [
        f"The seabed starts in equilibrium with the trawling of {first} under “{reference}”."
        if facts.start_years
        else "The seabed starts untrawled, so its state falls at first under any trawling.",
        f"Counted as towed on the seabed: {wording.listed(facts.towed)}."
        + f" Not counted: {wording.listed(facts.not_towed)}." * bool(facts.not_towed),
    ]
    whole = comparison.zones[comparison.zones.zone == "all"].iloc[0]
    if (known := whole.assessed_km2 / whole.size_km2) < 0.995:
        said.append(
            f"The longevity is known for {percent(100 * known)} of the seabed. The state and the gain "
            "leave out the rest, and an area with none is dark grey on their maps."
        )
    sizes = comparison.sizes.to_numpy()
    if (usual := float(sizes @ sizes / sizes.sum())) > _COARSE_KM2:
        said.append(
            f"Trawling is taken as even within areas of about {amount(usual)} km², where ICES uses cells of "
            "0.05 degrees, or 15 to 30 km². Real trawling is patchy, so the real footprint is smaller and "
            "the real state higher. Compare regimes, and do not set these levels beside ICES's."
        )
    if about.mode == "expected":
        said.append(
            "The effort is a mean, and smoother than that of any one year, which makes the footprint larger."
        )
    return said


def _maps(comparison: SeabedComparison, about: About, basemap: Basemap, regime: str, year: int) -> Chart:
    """The reference's trawling and state, and beside them the change in state that a regime makes."""
    mapped, reference = list(basemap.waters), comparison.reference
    before, sizes = comparison.by_area(reference, year).loc[mapped], comparison.sizes[mapped]
    name = style.short(about.regimes[reference].label, 24)
    title = f"Seabed in {year}: {about.regimes[regime].label}"
    change = comparison.by_area(regime, year).benthic_state[mapped] - before.benthic_state
    columns = [
        (f"{about.regimes[reference].label}: swept-area ratio (per year)", before.swept_area_ratio),
        (f"{about.regimes[reference].label}: relative benthic state (0 to 1)", before.benthic_state),
    ]
    if regime == reference:
        figure = Chart(
            title, area_table(about, columns), (style.WIDTH, style.WIDTH * basemap.height * 0.5 + 1.1)
        )
        panels = figure.subplot_mosaic([["swept", "state"]])
    else:
        table = area_table(about, [*columns, ("Change in relative benthic state (-1 to 1)", change)])
        size = (style.WIDTH, style.WIDTH * basemap.height * 0.66 + 1.9)
        figure = Chart(title, table, size, ConstrainedLayoutEngine(h_pad=0.12))
        panels = figure.subplot_mosaic([["swept", "change"], ["state", "change"]], width_ratios=[1, 2.1])

    def draw(on: Basemap, axes: Axes, values: pd.Series, norm: Normalize, colours: str, label: str) -> None:
        scale = ScalarMappable(norm, colormaps[colours].with_extremes(bad=_NO_DATA))
        on.draw(axes, scale.to_rgba(values.to_numpy()), comparison.closed[regime], 10)
        beyond = int((values < norm.vmin).any()) + 2 * int((values > norm.vmax).any())
        extend: Any = ("neither", "min", "max", "both")[beyond]
        bar = figure.colorbar(
            scale, ax=axes, location="bottom", label=label, shrink=0.8, aspect=30, pad=0.02, extend=extend
        )
        bar.locator, bar.formatter = MaxNLocator(4), style.ticks()

    most = top_of_scale(before.swept_area_ratio, sizes) or 1
    draw(
        basemap,
        panels["swept"],
        before.swept_area_ratio,
        PowerNorm(0.5, 0, most),
        "YlOrBr",
        "Swept-area ratio",
    )
    least = 1 - (top_of_scale(1 - before.benthic_state, sizes) or 1)
    draw(
        basemap,
        panels["state"],
        before.benthic_state,
        Normalize(least, 1),
        "YlOrRd_r",
        "Relative benthic state",
    )
    panels["swept"].set_title(f"Trawling in {year}: {name}")
    panels["state"].set_title(f"State in {year}: {name}")
    if regime != reference:
        largest = top_of_scale(change.abs(), sizes) or 1
        label = "Change in relative benthic state: red is a loss, blue a gain"
        draw(
            _zoomed(basemap, change.abs() * sizes),
            panels["change"],
            change,
            signed_scale(largest, 0.5),
            "RdBu",
            label,
        )
        panels["change"].set_title(f"Change by {year}: {style.short(about.regimes[regime].label, 50)}")
    return figure


def _zoomed(basemap: Basemap, amounts: pd.Series) -> Basemap:
    """The map around the fewest areas that hold most of the amounts."""
    ordered = amounts[amounts > 0].sort_values(ascending=False)
    shown = ordered.index[: ordered.cumsum().searchsorted(_SHOWN * ordered.sum()) + 1]
    return basemap.around([basemap.waters[name] for name in shown]) if len(shown) > _FEW_AREAS else basemap


def _series(rows: pd.DataFrame, regime: str) -> Chart:
    headers = {"zone": "Zone", "year": "Year", "gain_km2": f"Gain ({_GAIN_UNIT})"}
    if rows.gain_km2_low.notna().any():
        for name, end in zip(("low", "high"), RANGE, strict=True):
            headers[f"gain_km2_{name}"] = f"Gain, {100 * end:g}th percentile ({_GAIN_UNIT})"
    table = rows[rows.zone != "seldom_trawled"].assign(zone=lambda own: own.zone.map(_ZONES))
    figure = Chart(
        f"Seabed by year: {regime}", table[list(headers)].rename(columns=headers), (style.WIDTH, 3.1)
    )
    axes, lines = figure.subplots(), {}
    for zone, colour, dash in (
        ("inside", style.BLUE, "--"),
        ("outside", style.VERMILION, "-."),
        ("all", style.INK, "-"),
    ):
        if len(own := rows[rows.zone == zone]):
            [lines[_ZONES[zone]]] = axes.plot(own.year, own.gain_km2, color=colour, linestyle=dash)
            if np.isfinite(own.gain_km2_low).all():
                axes.fill_between(
                    own.year, own.gain_km2_low, own.gain_km2_high, color=colour, alpha=0.15, linewidth=0
                )
    axes.axhline(0, color=style.MUTED, linewidth=0.8)
    axes.set(
        title="The seabed's gain or loss, at the end of each year",
        ylabel=f"Gain ({_GAIN_UNIT})",
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.xaxis.set_major_formatter("{x:.0f}")
    axes.yaxis.set_major_formatter(style.ticks())
    style.legend(figure, list(lines.values()), list(lines))
    return figure
