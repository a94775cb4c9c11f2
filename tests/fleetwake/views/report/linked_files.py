"""Reads the files that a report offers, as a browser would save them."""

import base64
import html
import io
import re
import zipfile

import pandas as pd


def linked_files(page):
    """Each file's content by its name. A zipped table is unzipped."""
    files = {}
    for name, data in re.findall(r'<a download="([^"]+)" href="data:[^,]*;base64,([^"]*)"', page):
        content = base64.b64decode(data)
        if name.endswith(".csv.zip"):
            name = name.removesuffix(".zip")
            content = zipfile.ZipFile(io.BytesIO(content)).read(name)
        files[name] = content
    return files


def figure_tables(page):
    """Each figure's table by its title. Every picture must be followed by one that has rows."""
    assert len(re.findall(r'<img [^>]*>\s*<p class="download"><a download', page)) == page.count("<img")
    files, tables = linked_files(page), {}
    links = r'<a download="([^"]+\.csv)[^>]* aria-label="Download the table: ([^"]*)"'
    for name, title in re.findall(links, page):
        tables[html.unescape(title)] = table = pd.read_csv(io.BytesIO(files[name]))
        assert len(table), title
    return tables


def without_units(sheets):
    """The columns of numbers in a workbook's summary tables that have no unit, in a header or in a row."""
    return {
        (name, header)
        for name, table in sheets.items()
        if name != "About" and not name.startswith("Fig.") and "unit" not in table
        for header in table.dropna(axis=1, how="all").select_dtypes("number")
        if not header.endswith((")", "year"))
    }
