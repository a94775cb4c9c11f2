"""Results that were stored without the tables of management."""

import numpy as np
import pandas as pd

from abm.economics.books import TRANSFERS, cash_flows
from abm.ensemble import Tables, empty_table
from abm.tables import COLUMNS, fishery, management
from fleetwake.results.about import About


def stored_tables(about: About) -> list[str]:
    return list(COLUMNS if about.management_tables else fishery.COLUMNS)


def migrate(tables: Tables, about: About) -> tuple[Tables, About]:
    """Such a run had no manager and no transfers but premiums. What it did not record stays empty."""
    if not about.management_tables:
        tables = {name: empty_table(columns) for name, columns in management.COLUMNS.items()} | tables
        if len(fleets := tables["fleets"]):
            books: pd.DataFrame = fleets.assign(
                **dict.fromkeys((*TRANSFERS, "management_cost", "trespass_days"), 0.0),
                **dict.fromkeys(management.BOOK_FACTS, np.nan),
                opportunity_cost=fleets.crew_pay,
            )
            tables["books"] = books.assign(**cash_flows(books))[list(tables["books"])]
    return tables, about.model_copy(update={"management_tables": True})
