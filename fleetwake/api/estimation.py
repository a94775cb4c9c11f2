"""The public `build`, `fit` and `calibrate`, and the `Estimates` that they return."""

import os
from functools import partial
from pathlib import Path

from fleetwake.api.scenario import Scenario, public_scenario
from fleetwake.errors import as_input_error
from fleetwake.results.storage import save_with_page
from fleetwake.scenario.loading import with_vessels
from fleetwake.workflows.build import building
from fleetwake.workflows.calibrate.calibrating import Calibration
from fleetwake.workflows.fit.fitting import Fitting
from fleetwake.workflows.study.estimates import EstimateTables, write_estimates
from fleetwake.workflows.study.inputs import Study, StudySource

PAGE = "diagnostics.html"


class Estimates(EstimateTables):
    """A new scenario, with what was estimated and how well. `build`, `fit` and `calibrate` return one.

    Attributes:
        scenario: The new scenario, ready to run.
        parameters: A row for each value that was estimated.
        comparison: The model's values beside the observed ones.
        scores: The goodness of fit, for the fitted years and for those that were held out.
        notes: What was left out or assumed, and warnings about the estimates.

    Example:
        >>> from importlib.resources import files
        >>> data = files("fleetwake") / "examples" / "own-data"
        >>> built = fleetwake.build(data / "outline.toml", data / "study.toml")
        >>> built.comparison.quantity.tolist()
        ['SSB, t', 'F', 'catch, t']
    """

    scenario: Scenario

    def __init__(self, tables: EstimateTables) -> None:
        vars(self).update(vars(tables))
        self.scenario, self.notes = public_scenario(tables.scenario), list(tables.notes)

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the scenario, the tables and a page of diagnostics.

        Args:
            folder: A new or empty folder.

        Returns:
            The folder's path. `fleetwake.load` reads the scenario from it.

        Raises:
            InputError: If the folder holds files, or cannot be written.

        Example:
            >>> from importlib.resources import files
            >>> data = files("fleetwake") / "examples" / "own-data"
            >>> built = fleetwake.build(data / "outline.toml", data / "study.toml")
            >>> fleetwake.load(built.save("built")).fleets[0]
            'trawlers'
        """
        from fleetwake.views.report.diagnostics import render

        return save_with_page(Path(folder), partial(write_estimates, self), partial(render, self), PAGE)


def build(outline: str | os.PathLike[str], study: StudySource) -> Estimates:
    """Make a scenario from a logbook, a vessel register and stock assessments.

    Args:
        outline: A scenario file that needs only `time` and `areas`. Whatever it gives stays as it is.
        study: A TOML file that names the data, or its keys as a dictionary. See docs/study-keys.md.

    Returns:
        The scenario. Its `parameters` give the origin of each key that was filled in, and its `comparison`
        sets the run's first year beside the assessment's last.

    Raises:
        InputError: If a file or a key is wrong. The message names it and the cause.

    Example:
        >>> from importlib.resources import files
        >>> data = files("fleetwake") / "examples" / "own-data"
        >>> built = fleetwake.build(data / "outline.toml", data / "study.toml")
        >>> built.scenario.stocks
        ('cod',)
    """
    return Estimates(building.build(outline, study))


def fit(scenario: Scenario | str | os.PathLike[str], study: StudySource) -> Estimates:
    """Estimate how a scenario's vessels choose area and rigging, by maximum likelihood.

    Args:
        scenario: A loaded scenario, a bundled example's name, a TOML file or its folder.
        study: A study file or its keys, whose `fit` says what to estimate; see docs/study-keys.md. Or just
            a logbook, VMS pings, or a table of sea days by year, period and area.

    Returns:
        The scenario with the fitted choices. Its `parameters` are the coefficients and their standard errors,
        and its `comparison` has the observed and the predicted shares of effort.

    Raises:
        InputError: If a file or a key is wrong, or the data cannot identify a coefficient.

    Example:
        >>> from importlib.resources import files
        >>> data = files("fleetwake") / "examples" / "own-data"
        >>> built = fleetwake.build(data / "outline.toml", data / "study.toml")
        >>> fitted = fleetwake.fit(built.scenario, data / "study.toml")
        >>> fitted.scores.years.tolist()
        ['fitted', 'held out']
    """
    loaded, inputs = with_vessels(scenario), Study(study)
    with as_input_error(inputs.name):
        return Estimates(Fitting(loaded, inputs).estimates())


def calibrate(scenario: Scenario | str | os.PathLike[str], study: StudySource) -> Estimates:
    """Fit curves, estimate parameters and tune a scenario to observations, in runs without randomness.

    Args:
        scenario: A loaded scenario, a bundled example's name, a TOML file or its folder.
        study: A study file or its keys; see docs/study-keys.md. Its `observed` names the data, in tonnes,
            days or fish. Its `calibrate` says what to change. Without that, the run is only compared.

    Returns:
        The calibrated scenario. Its `parameters` have each value `before` and `after`, and its `comparison`
        has each observation beside the calculated value.

    Raises:
        InputError: If a file or a key is wrong, or a target cannot be met.

    Example:
        >>> from importlib.resources import files
        >>> data = files("fleetwake") / "examples" / "own-data"
        >>> built = fleetwake.build(data / "outline.toml", data / "study.toml")
        >>> tuned = fleetwake.calibrate(built.scenario, data / "study.toml")
        >>> bool(tuned.scores.mean_gap.max() < 0.01)
        True
    """
    loaded, inputs = with_vessels(scenario), Study(study)
    loaded._refuse_trips("calibration")
    with as_input_error(inputs.name):
        return Estimates(Calibration(loaded, inputs).estimates())
