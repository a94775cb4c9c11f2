"""What a visitor does, without a browser."""

import base64
import io
import json
import zipfile
from importlib.resources import files

import pandas as pd

import fleetwake

EXAMPLE = files("fleetwake") / "examples" / "impact"
WEDGE = [[0.2, 54.2], [1.5, 54.2], [1.5, 55.1]]
"""It cuts two areas of the starter."""


def geojson(corners=WEDGE, **keys):
    return json.dumps({"type": "Polygon", "coordinates": [[*corners, corners[0]]], **keys}).encode()


def effort_table():
    """Each year, a trawler has 240 hours in each of four cells, and a netter 480."""
    rows = [
        {"year": year, "vessel": gear, "gear": gear, "lon": lon + 0.5, "lat": 50.5, "hours": hours}
        for year in (2020, 2021, 2022)
        for gear, hours in (("OTB", 240), ("GNS", 480))
        for lon in range(-19, -15)
    ]
    return pd.DataFrame(rows).to_csv(index=False).encode()


def drop(session, named, read="either", **options):
    """Send files, each in two pieces, and have them read."""
    for place, (name, contents) in enumerate(named.items()):
        for start, end in ((0, half := -(-len(contents) // 2)), (half, len(contents)))[: 1 + (half > 0)]:
            data = base64.b64encode(contents[start:end]).decode()
            part = {"name": name, "size": len(contents), "start": start, "data": data}
            assert session.receive(part | {"first": not (place or start)}) == ""
    return session.act({"read": read, "options": options})


def downloaded(session, folder):
    name, contents = session.download()
    if name.endswith(".zip"):
        zipfile.ZipFile(io.BytesIO(contents)).extractall(folder)
    else:
        (folder / name).write_bytes(contents)
    return fleetwake.load(folder / name.removesuffix(".zip"))


def charted(view, title):
    """A chart's values, by run."""
    return next(chart["values"] for chart in view["charts"] if chart["title"] == title)
