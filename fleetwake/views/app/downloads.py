"""The files that the app offers: the scenario as it is set, and its report."""

import io
import zipfile

from fleetwake.examples import MAIN_FILE
from fleetwake.files.folders import slug
from fleetwake.files.notes import Notes
from fleetwake.options import Mode
from fleetwake.views.app.comparison import Comparison
from fleetwake.views.report import page
from fleetwake.views.report.impact import page as impact_page
from fleetwake.workflows.ensembles.workers import Workers
from fleetwake.workflows.run import Ensemble


def scenario_file(comparison: Comparison, seed: int) -> tuple[str, bytes]:
    """The name and contents of a file with the scenario, zipped if it has tables."""
    scenario = comparison.draft.finish(Notes())
    files, name = scenario._source.files(), f"{slug(scenario.name)}-setting"
    target = name if len(files) > 1 else f"{name}.toml"
    how = f"--seed {seed} --replicates 1" if comparison.random else "--mode expected"
    command = f"fleetwake run {target} {how}"
    files[MAIN_FILE] = f"# This gives the two runs as the app showed them:\n#   {command}\n{files[MAIN_FILE]}"
    if len(files) == 1:
        return target, files[MAIN_FILE].encode()
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for path, text in files.items():
            archive.writestr(f"{name}/{path}", text)
    return f"{name}.zip", buffer.getvalue()


def report_file(comparison: Comparison, seed: int) -> tuple[str, bytes]:
    """The name and contents of the report: that of the forecast, or else that of the two whole runs."""
    if comparison.forecast:
        text = impact_page.render(comparison.forecast, comparison.notes)
    else:
        mode: Mode = "agents" if comparison.random else "expected"
        text = page.render(Ensemble(comparison.draft.load(), None, mode, 1, seed).run(Workers(1)))
    return f"{slug(comparison.scenario.name)}-report.html", text.encode()
