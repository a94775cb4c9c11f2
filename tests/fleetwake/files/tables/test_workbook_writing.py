"""Workbooks, read back."""

import io

import numpy as np
import openpyxl
import pandas as pd
from openpyxl.utils.escape import unescape

from fleetwake.files.tables import workbook_writing
from fleetwake.files.tables.workbook_writing import Sheet, sheet_names, workbook

TEXTS = ["=1+1", "+47", "-A1", "@A1", "007", "3E5", "1/2", "2020-01-02", "#N/A", "TRUE", " Nexø 🐟 "]
TEXTS += ["bell\x07", "a\r\nb\t", "\x00\uffff", "_x0041_", "'quoted", "<b>&amp;"]


def read(*tables, facts=()):
    sheets = [Sheet(f"table {place}", "Rows.", table, "rows.csv") for place, table in enumerate(tables)]
    return openpyxl.load_workbook(io.BytesIO(workbook(facts, sheets)))


def test_text_stays_the_same_text_in_cells_headers_and_facts():
    book = read(pd.DataFrame([TEXTS], columns=TEXTS), facts=[("Name", text) for text in TEXTS])
    for cells in (book["table 0"][1], book["table 0"][2], book["About"]["B"][: len(TEXTS)]):
        assert [unescape(cell.value) for cell in cells] == TEXTS
        assert {cell.data_type for cell in cells} == {"s"}


def test_numbers_are_numbers_under_a_frozen_header_and_fit_their_column():
    table = pd.DataFrame({"year": pd.array([2030, None], "Int64"), "profit": [-123456789012.25, np.nan]})
    sheet = read(table.assign(closed=[True, False], ratio=[1e-7, np.inf]))["table 0"]
    assert list(sheet.values)[1:] == [(2030, -123456789012.25, True, 1e-7), (None, None, False, "inf")]
    assert sheet.freeze_panes == "A2" and sheet.column_dimensions["B"].width > len("-123,456,789,012")


def test_the_largest_table_is_left_out_and_named(monkeypatch):
    assert workbook_writing.MOST_CELLS < 1_048_576
    monkeypatch.setattr(workbook_writing, "MOST_CELLS", 10)
    book = read(*(pd.DataFrame({"days": range(rows)}) for rows in (6, 5, 0, 4)))
    assert book.sheetnames == ["About", "table 1", "table 3"]
    assert list(book["About"].values)[-3:] == [
        ("table 0", "Rows. It is too large for this workbook: see rows.csv.", 6),
        ("table 1", "Rows.", 5),
        ("table 3", "Rows.", 4),
    ]


def test_sheets_get_names_that_excel_allows():
    wanted = [
        "a/b:[c]*?\\\x07",
        "'x'",
        "X",
        "History",
        "",
        "=1+1",
        "n" * 40,
        "N" * 41,
        "🐟" * 20,
        "a" * 30 + "'s",
    ]
    assert sheet_names(wanted) == [
        *("a b c", "x", "X (2)", "History (2)", "Sheet", "=1+1"),
        *("n" * 31, "N" * 27 + " (2)", "🐟" * 15, "a" * 30),
    ]
