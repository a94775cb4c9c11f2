"""How much the eastern cod's growth slows as the stock grows: python -m tools.baltic_growth ../shared/data

It is fitted to ICES's weights at the ages 4 to 7 in 1983-2005. Earlier weights, and those of younger fish,
are partly one mean repeated. Each age has a level of its own, so only the changes between years count.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

import fleetwake
from spatial.stocks.growth import length_lost, von_bertalanffy

L_INF, K, EXPONENT = 131, 0.110, 3  # Sparre 2008, Table A.2.2
AGES, YEARS = np.arange(4, 8), range(1983, 2006)


def density_dependence(data: Path) -> tuple[float, float]:
    """Cm for each 1,000 tonnes, and its standard error if the years are independent."""
    folder = data / "public/stocks/cod_east_1966_2011"
    numbers, weights = (
        fleetwake.read_lowestoft(folder / f"{name}.csv").loc[: YEARS[-1]] for name in ("stock_n", "stock_wt")
    )
    biomass: pd.Series = (numbers * weights).iloc[:, 1:].sum(axis=1) / 1000
    excess = biomass - biomass.iloc[-1]
    lost = np.array([length_lost(AGES * 1.0, 0.0, K, 0, excess.loc[:year].tolist()) for year in YEARS])

    def residuals(slope: np.ndarray) -> np.ndarray:
        length = von_bertalanffy(AGES * 1.0, L_INF, K, 0) - slope * lost
        gaps = np.log(weights.loc[YEARS, AGES].to_numpy()) - EXPONENT * np.log(length)
        return (gaps - gaps.mean(axis=0)).ravel()

    found = least_squares(residuals, [0.0], x_scale=0.01)
    by_year = (found.jac[:, 0] * found.fun).reshape(len(YEARS), -1).sum(axis=1)
    return float(found.x[0]), float(np.linalg.norm(by_year) / np.sum(found.jac**2))


if __name__ == "__main__":
    print(
        "{:.2g} cm for each 1,000 tonnes, with a standard error of {:.2g}".format(
            *density_dependence(Path(sys.argv[1]))
        )
    )
