"""Tables of effort, in the layouts of those who publish them."""

import gzip
import zipfile

import pandas as pd
import pytest
import shapely
from pytest import approx

from fleetwake import InputError
from fleetwake.files.effort.covariates import read_covariates
from fleetwake.files.effort.reading import read_effort
from fleetwake.files.effort.table import EffortOptions
from fleetwake.files.effort.times import unpacked
from fleetwake.files.effort.vessel_list import read_vessel_list
from fleetwake.files.notes import Notes

PLAIN = "year,month,lon,lat,vessel,hours\n2019,3,14.05,43.15,A,2.5\n2020,4,14.15,43.25,B,4\n"


def rows_of(given, notes=None, **reading):
    table = read_effort(given, EffortOptions(**reading), Notes() if notes is None else notes)
    year, month, months = unpacked(table.time)
    rows = pd.concat(
        [
            table.places.iloc[table.place].reset_index(drop=True),
            table.vessels.iloc[table.who].reset_index(drop=True),
        ],
        axis=1,
    )
    return rows.assign(year=year, month=month, months=months, unit=table.unit, **table.amounts)


def cell(longitude, latitude, width, height=None, **others):
    return {"longitude": longitude, "latitude": latitude, "width": width, "height": height or width, **others}


LAYOUTS = {
    "plain": (PLAIN, cell(14.05, 43.15, 0.1, year=2019, month=3, vessel="A", effort=2.5, unit="hours")),
    "Global Fishing Watch by vessel": (
        "date,cell_ll_lat,cell_ll_lon,mmsi,hours,fishing_hours\n2019-03-02,-43.1,-14.0,247000001,9,2.5\n2019-03-03,-43.2,-14.1,247000002,3,0\n",
        cell(-13.95, -43.05, 0.1, year=2019, month=3, vessel="247000001", effort=2.5),
    ),
    "Global Fishing Watch by fleet": (
        "date,cell_ll_lat,cell_ll_lon,flag,geartype,hours,fishing_hours,mmsi_present\n2019-03-02,43.11,14.02,ITA,trawlers,9,2.5,3\n2019-03-02,43.12,14.03,HRV,trawlers,9,1,3\n",
        cell(14.025, 43.115, 0.01, flag="ITA", gear="trawlers", vessel="", effort=2.5),
    ),
    "Global Fishing Watch by month": (
        "date,year,month,cell_ll_lat,cell_ll_lon,flag,geartype,hours,fishing_hours,mmsi_present\n2019-03-01,2019,3,43.1,14.0,ITA,trawlers,9,2.5,3\n",
        cell(14.05, 43.15, 0.1, month=3, months=1, effort=2.5),
    ),
    "Global Fishing Watch, older, by vessel": (
        "date,lat_bin,lon_bin,mmsi,fishing_hours\n2016-03-02,431,-140,247000001,2.5\n",
        cell(-13.95, 43.15, 0.1, effort=2.5),
    ),
    "Global Fishing Watch, older, by fleet": (
        "date,lat_bin,lon_bin,flag,geartype,vessel_hours,fishing_hours,mmsi_present\n2016-03-02,4311,1402,ITA,trawlers,9,2.5,1\n",
        cell(14.025, 43.115, 0.01, effort=2.5),
    ),
    "Global Fishing Watch's report": (
        "Lat,Lon,Time Range,Vessel ID,Flag,Vessel Name,Gear Type,MMSI,Apparent Fishing Hours\n43.1,14.0,2019-03,ab-1,ITA,STELLA,TRAWLERS,247000001,2.5\n43.2,14.1,2019-04,ab-2,ITA,LUNA,TRAWLERS,247000002,1\n",
        cell(14.0, 43.1, 0.1, year=2019, month=3, vessel="ab-1", gear="TRAWLERS", effort=2.5),
    ),
    "c-squares": (
        "Year,C-square,Gear,Fishing_hours,kW_fishing_hours,TotWeight\n2019,1501:354:206:1,OTB,2.5,500,70\n",
        cell(14.625, 55.025, 0.05, year=2019, months=12, effort=2.5, catch=70),
    ),
    "c-squares in the south-west": (
        "year,csquare,days\n2019,5304:123:4,2\n",
        cell(-43.75, -32.75, 0.5, unit="days"),
    ),
    "STECF rectangles": (
        "country,year,quarter,regulated gear,Rectangle,Effective Effort\nDEN,2013,2,OTTER,39G5,120\n",
        cell(15.5, 55.25, 1, 0.5, month=4, months=3, flag="DEN", gear="OTTER", effort=120, unit="hours"),
    ),
    "STECF by cell": (
        "year,quarter,gear_type,rectangle_type,rectangle_lat,rectangle_lon,totfishdays\n2019,1,OTB,05*1,55.25,15.5,7\n",
        cell(15.5, 55.25, 1, 0.5, effort=7, unit="days"),
    ),
    "WCPFC": (
        "yy,mm,lat_short,lon_short,cwp_grid,days,skj_c_una,yft_c_una\n2009,1,02S,160E,x,5,10,3\n2009,1,03N,179W,x,6,1,1\n2009,1,04N,161E,x,6,1,1\n",
        cell(160.5, -1.5, 1, effort=5, catch=13),
    ),
    "IATTC": (
        "Year,Month,Flag,LatC1,LonC1,NumSets,ALB,BET,SKJ\n2009,10,ECU,-2.5,-100.5,3,0,5,20\n",
        cell(-100.5, -2.5, 1, month=10, effort=3, unit="sets", catch=25),
    ),
    "ICCAT": (
        "FleetID,GearCode,YearC,TimePeriodID,SquareTypeCode,QuadID,Lat,Lon,Eff1,Eff1Type\n008FR00,PS,2004,14,5x5,3,5,10,12,FISH.HOUR\n",
        cell(-12.5, -7.5, 5, month=4, months=3, effort=12, unit="hours"),
    ),
    "IOTC": (
        "Fleet,Gear,Year,MonthStart,MonthEnd,Grid,Effort,EffortUnits\nEUESP,PS,2009,1,1,5206071,13,FHOURS\n",
        cell(71.5, -6.5, 1, effort=13, unit="hours", flag="EUESP"),
    ),
    "kW-days, with semicolons and decimal commas": (
        "Year;Rectangle;kW days\n2019;39G5;1200,5\n",
        cell(15.5, 55.25, 1, 0.5, effort=1200.5, unit="kW-days"),
    ),
    "an MMSI from a spreadsheet": (
        'year,lon,lat,mmsi,days\n2019,1.5,1.5,"247,000,001",3\n',
        {"vessel": "247000001"},
    ),
    "longitudes to 360": ("year,lon,lat,sets\n2019,190.5,1.5,3\n2019,179.5,2.5,3\n", cell(-169.5, 1.5, 1)),
    "an amount under any name": (
        "year,lon,lat,soak\n2019,1.5,1.5,3\n2019,2.5,1.5,3\n",
        {"effort": 3, "unit": "soak"},
    ),
    "single positions": (
        "timestamp,lon,lat,mmsi,hours\n2019-03-02T10:00:00Z,14.01234,43.56789,7,1\n2019-03-02T11:00:00Z,14.0391,43.5012,7,1\n",
        cell(14.01234, 43.56789, 0, month=3),
    ),
    "a logbook": (
        "vessel,date,end_date,rectangle,gear,kg\nA,2019-03-02,2019-03-04,39G5,OTB,100\n",
        cell(15.5, 55.25, 1, 0.5, vessel="A", month=3, effort=3, unit="days", catch=100),
    ),
    "EFLALO": (
        "VE_REF,VE_COU,FT_REF,FT_DDAT,FT_LDAT,LE_CDAT,LE_GEAR,LE_RECT,LE_KG_COD\nA,DNK,1,02/03/2019,03/03/2019,02/03/2019,OTB,39G5,100\n",
        cell(15.5, 55.25, 1, 0.5, flag="DNK", month=3, effort=2, catch=100),
    ),
}


@pytest.mark.parametrize(("text", "first_row"), LAYOUTS.values(), ids=LAYOUTS)
def test_a_file_is_read_as_it_was_downloaded(text, first_row, table):
    assert rows_of(table(text)).iloc[0][list(first_row)].to_dict() == approx(first_row)


def test_a_real_table_of_a_tuna_commission(public):
    file = public / "effort" / "wcpfc_purse_seine_january_2009.csv"
    given, found = pd.read_csv(file), rows_of(file)
    assert found.effort.sum() == approx(given.DAYS.sum())
    at = found[(found.longitude == 160.5) & (found.latitude == -1.5)]
    assert at.effort.item() == approx(given.query("LAT1 == '02S' and LON1 == '160E'").DAYS.item())


def test_real_c_squares_lie_where_their_file_says(public):
    file = public / "effort" / "vms_bottom_gears_csquare_2013_quarterly.csv"
    given, found = pd.read_csv(file).query("fishing_ho > 0"), rows_of(file)
    assert found[["longitude", "latitude", "effort"]].to_numpy() == approx(
        given[["mid_lon", "mid_lat", "fishing_ho"]].to_numpy()
    )


@pytest.mark.parametrize("kind", ["csv.gz", "zip", "xlsx", "parquet", "folder", "frame"])
def test_every_container_gives_the_same_rows(kind, table, tmp_path):
    frame, given = pd.read_csv(table(PLAIN)), tmp_path / f"effort.{kind}"
    parts = {f"{year}.csv": own.to_csv(index=False) for year, own in frame.groupby("year")} | {
        "README.txt": "Read me"
    }
    if kind == "csv.gz":
        given.write_bytes(gzip.compress(PLAIN.encode()))
    elif kind == "zip":
        with zipfile.ZipFile(given, "w") as archive:
            for name, text in parts.items():
                archive.writestr(f"effort/{name}", text)
    elif kind == "folder":
        given.mkdir()
        for name, text in parts.items():
            (given / name).write_text(text)
    elif kind != "frame":
        getattr(frame, "to_excel" if kind == "xlsx" else "to_parquet")(given, index=False)
    pd.testing.assert_frame_equal(rows_of(frame if kind == "frame" else given), rows_of(table(PLAIN)))


def test_positions_on_the_grid_s_lines_are_corners_with_a_note_unless_the_user_knows_better(table):
    file, notes = table("year,lon,lat,days\n2019,14,43,1\n2019,15,44,1"), Notes()
    assert rows_of(file, notes).longitude.tolist() == [14.5, 15.5]
    assert "--position middle" in notes[0]
    assert rows_of(file, position="middle").longitude.tolist() == [14, 15]
    assert rows_of(file, position="corner", file_cell=(0.5, 0.5)).longitude.tolist() == [14.25, 15.25]


def test_hours_present_are_not_taken_for_hours_fished_in_silence(table):
    rows_of(table("date,cell_ll_lat,cell_ll_lon,mmsi,hours\n2019-03-02,43.1,14.0,7,9"), notes := Notes())
    assert "hours present" in notes[0]


@pytest.mark.parametrize(
    ("reading", "effort"),
    [
        ({"gears": ["trawl"]}, [1, 2]),
        ({"flags": ["hrv"]}, [2, 4]),
        ({"region": shapely.box(179, 0, 181, 5)}, [1, 4]),
        ({"columns": {"effort": "Soak"}}, [10, 20, 40]),
    ],
)
def test_the_user_picks_rows_and_columns(reading, effort, table):
    text = "year,lon,lat,flag,gear,days,Soak\n2019,179.5,1.5,ITA,trawl,1,10\n2019,178.5,1.5,HRV,trawl,2,20\n2019,-179.5,1.5,HRV,net,4,40"
    assert rows_of(table(text), **reading).effort.tolist() == effort


def test_rows_with_gaps_are_left_out_and_counted(table):
    assert len(rows_of(table(PLAIN + "2020,4,,,B,3.5\n"), notes := Notes())) == 2
    assert (
        "1 of 3 rows that have no place that is known, with 35.0% of the effort" in notes[0]
        and "line 4" in notes[0]
    )


@pytest.mark.parametrize(
    ("count", "year", "refused"), [(10, 2019, False), (11, 2019, True), (11, 2020, False)]
)
def test_bad_rows_are_left_out_unless_they_are_many_in_the_years_that_are_used(count, year, refused, table):
    file = table(
        "year,lon,lat,days,value\n"
        + "2019,1.5,1.5,1,#REF!\n2019,2.5,1.5,1,4\n" * 10
        + f"{year},1.5,N,1,4\n" * count
    )
    if refused:
        with pytest.raises(
            InputError, match=r"11 of 31 rows in the years that are used.*line 22, column 'lat'"
        ):
            rows_of(file, start=2020)
    else:
        assert rows_of(file, notes := Notes(), start=2020).effort.sum() == 20
        assert (
            f"left out {count} of {20 + count} rows" in notes[0] and "10 cell(s) cannot be read" in notes[1]
        )


def test_a_bad_cell_of_a_vessel_or_a_covariate_is_a_gap(table):
    listed = read_vessel_list(table("vessel,port,length\nA,Hel,long\nB,Hel,9"), 2020, notes := Notes())
    assert listed.length.fillna(0).tolist() == [0, 9] and "line 2, column 'length'" in notes[0]
    text = "lon,lat,depth,bottom\n1.5,1.5,-40,sand\n2.5,1.5,deep,mud\n3.5,1.5,-9,mud"
    values = read_covariates(table(text), False, notes := Notes())[1]
    assert values.fillna(0).to_dict("list") == {"depth": [-40, 0, -9]}
    assert "'bottom'" in notes[0] and "line 3, column 'depth'" in notes[1]


@pytest.mark.parametrize(
    ("text", "reading", "message"),
    [
        ("lon,lat,days\n1.5,1.5,1", {}, "no column for the year or the date"),
        ("year,lon,days\n2019,1.5,1", {}, "no column for the latitude"),
        ("year,area,days\n2019,north,1", {}, "only by name.*--areas"),
        ("year,lon,lat,soak,haul\n2019,1.5,1.5,1,2", {}, "could be 'soak' or 'haul'.*--column effort="),
        ("year,period,lon,lat,days\n2019,1,1.5,1.5,1", {}, "months or quarters"),
        ("date,lon,lat,hours\n01/02/2019,1.5,1.5,1", {}, "--date-order"),
        ("year,lon,lat,effort,unit\n2019,1.5,1.5,1,SETS\n2019,1.5,1.5,1,FHOURS", {}, "several units.*--unit"),
        ("year,lon,lat,days\n2019,1.5,91.5,1", {}, "line 2.*lat"),
        ("year,lon,lat,days\n2019,1.5,1.5,-1", {}, "line 2.*days"),
        (PLAIN, {"gears": ["trawl"]}, "no column for the gear"),
        (PLAIN, {"region": shapely.box(0, 0, 1, 1)}, "no row with effort in the region"),
        (
            "year,area,days\n2019,north,1",
            {"has_zones": True, "region": shapely.box(0, 0, 1, 1)},
            "region cannot pick",
        ),
    ],
)
def test_a_warning_or_an_error_is_named_with_its_file(text, reading, message, table):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        rows_of(table(text), **reading)
