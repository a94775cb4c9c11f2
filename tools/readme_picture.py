"""Draw docs/baltic-effort.png, a map from the Baltic example's report: python -m tools.readme_picture"""

from pathlib import Path

import fleetwake
from fleetwake.report import style
from fleetwake.report.maps import EffortMaps

if __name__ == "__main__":
    with style.house_style():
        figure = EffortMaps(fleetwake.run("baltic-cod")).figure("boxes_6_months")
        figure.savefig(Path(__file__).parents[1] / "docs" / "baltic-effort.png", dpi=110)
