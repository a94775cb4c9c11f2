"""The scenario that the app serves, and the comparisons that users make of it."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from fleetwake.scenario.assembly.outlines import shape_key
from fleetwake.scenario.draft import Draft
from fleetwake.scenario.loading import Scenario
from fleetwake.views.animation.projection import MapProjection
from fleetwake.views.app import closures
from fleetwake.views.app.closures import Shape, require_known
from fleetwake.views.app.comparison import Comparison
from fleetwake.views.app.controls import Controls
from fleetwake.views.app.opening import opening_setting
from fleetwake.views.app.setting import Setting
from fleetwake.views.wording import amount, listed
from spatial.geography.sea import Sea

_MOST_LISTED = 500
"""Areas in the page's list. The cells of a finer map are closed by a click or a shape."""
_STRAYING_KM = (0, 30, 100, 300)


class SharedState:
    """The scenario, which all sessions share. `regime` is the one that both runs have at first."""

    def __init__(self, scenario: Scenario, regime: str | None = None, seed: int = 1) -> None:
        self.scenario = scenario
        first = scenario.regimes[0] if regime is None else scenario._known(regime)
        self.plain = Setting(regimes=(first, first), seed=seed)
        """The setting that changes nothing."""
        self._controls = {(first, first): Controls(scenario, (first, first))}
        self._sea = self._uncut_sea()
        self._names = dict.fromkeys([*self._sea.area_names, *self._sea.groups])
        self._keeps_regime = regime is not None
        self.first = self.compare(self.plain, (), None)
        """The comparison that a session starts with. Any other that has its sea has its `projection` too."""
        self.projection = MapProjection(self.first.about)

    @cached_property
    def opening(self) -> Setting:
        """The setting that a visitor first sees."""
        return opening_setting(self.scenario, self.plain, self._names, self._keeps_regime)

    def compare(self, setting: Setting, files: Sequence[Shape], last: Comparison | None) -> Comparison:
        """The comparison of a setting, whose closure has the shapes of these `files` too."""
        scenario, shapes = self.scenario, [*closures.drawn_shapes(setting), *files]
        regimes = setting.regimes or self.plain.regimes
        assert regimes
        require_known("regime", regimes, scenario.regimes)
        require_known("area", setting.areas, self._names)
        require_known("fleet", setting.fleets or (), scenario.fleets)
        require_known("year", {setting.first_year} - {None}, scenario.years)
        closures.require_water(shapes, self._sea)
        if regimes not in self._controls:
            self._controls[regimes] = Controls(scenario, regimes)
        controls = self._controls[regimes]
        draft = controls.draft(setting, shapes)
        cutting = [name for name in regimes if name in self._cutting_regimes]
        cut_by = (cutting, shapes if setting.binds else [])
        if not any(cut_by):
            draft.sea = self._sea
        else:
            draft.sea = last.sea if last and last.cut_by == cut_by else draft.cut_sea()
        diffusion = closures.DIFFUSION if setting.diffusion is None else setting.diffusion
        loaded, assumed = closures.load_with_diffusion(draft, diffusion)
        notes = [self._diffusion_note(assumed, diffusion)] if assumed else []
        if notes:  # so that the downloads state it too
            draft.document["description"] = " ".join([scenario._document.description or "", *notes]).strip()
        choices = self._choices(draft.sea) | {"sliders": [each._asdict() for each in controls.sliders()]}
        return Comparison(draft, loaded, shapes, choices, notes, bool(assumed), cut_by=cut_by)

    @cached_property
    def _cutting_regimes(self) -> set[str]:
        """Those with a closure that has a shape."""
        return {
            name
            for name, regime in self.scenario._document.regimes.items()
            for step in (regime, *(regime.ladder.steps if regime.ladder else ()))
            if any(map(shape_key, step.closures))
        }

    def _uncut_sea(self) -> Sea:
        """The sea before any regime's shape cuts it. Its areas are those that a user can close."""
        if not self._cutting_regimes:
            return self.scenario._setup(self.scenario.regimes[0]).sea
        (draft := Draft(self.scenario._source)).remove("regimes")
        return draft.cut_sea()

    def _choices(self, cut: Sea) -> dict[str, Any]:
        document, sea = self.scenario._document, self._sea
        labels = {name: document.areas[name].label or name for name in sea.grounds}
        labels |= {area.name: area.label for area in sea.areas if len(sea.areas) <= _MOST_LISTED}
        return {
            "regimes": [[name, own.label or name] for name, own in document.regimes.items()],
            "areas": [
                next(name for name in (area.name, *area.within[::-1]) if name in sea.numbers)
                for area in cut.areas
            ],
            "listed": list(labels.items()),
            "groups": list(sea.declared_groups),
            "fleets": [[name, own.label or name] for name, own in document.fleets.items()],
            "years": list(self.scenario.years),
            "mapped": any(area.water is not None for area in sea.areas),
            "diffusions": [[km**2 / 2, f"{km} km a year"] for km in _STRAYING_KM],
            "diffusion": closures.DIFFUSION,
        }

    def _diffusion_note(self, stocks: list[str], diffusion: float) -> str:
        names = listed([self.scenario._document.stocks[name].label or name for name in stocks])
        return (
            f"The shape cuts an area, and the scenario does not say how fast fish cross the cut. Both runs "
            f"assume that a fish of {names} strays {amount(math.sqrt(2 * diffusion))} km a year (a diffusion "
            f"of {amount(diffusion)} km² a year). The result depends on this, so try other values."
        )
