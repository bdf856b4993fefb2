"""Tables of sites and points as people keep them."""

import json
import zipfile
from pathlib import Path

import openpyxl
import pytest

from terrainprop import InputError
from terrainprop.readers.places.reading import read_places

KEYS = ("height_m", "power_dbm", "aim", "pattern.beamwidth_deg")
EXPECTED = [("Ridge", (44.45, -71.575)), ("Old mill", (44.25, -71.3))]
KML = """<kml xmlns="http://www.opengis.net/kml/2.2"><Folder><name>Plan</name>
<Placemark><name>Ridge</name><Point><coordinates>-71.575,44.45,600</coordinates></Point></Placemark>
<Placemark><name>Road</name><LineString><coordinates>1,2 3,4</coordinates></LineString></Placemark>
<Placemark><name>Old mill</name><Point><coordinates> -71.3, 44.25 </coordinates></Point></Placemark>
</Folder></kml>"""
FEATURES = [
    {"properties": {"Name": name}, "geometry": {"type": "Point", "coordinates": at[::-1]}}
    for name, at in EXPECTED
]
WRITTEN = {
    "plain": "name,latitude,longitude\nRidge,44.45,-71.575\nOld mill,44.25,-71.3",
    "exchanged": "Long.\tLat.\tSite\n-71.575\t44.45\tRidge\n-71.3\t44.25\tOld mill",
    "german": "Standorte 2026\n\nNr;Bezeichnung;Breite;Länge\n1;Ridge;44,450;-71,575\n"
    "2;Old mill;44,25;-71,3",
    "quoted commas": 'ID,Lat,Lon\nRidge,"44,45","-71,575"\nOld mill,"44,25","-71,3"',
    "minutes": "Site,Lat,Lon\nRidge,44°27'N,71°34'30\"W\nOld mill,N 44 15.000,W 071 18.000",
    "split": "Name,Lat deg,Lat min,N/S,Lon deg,Lon min,E/W\nRidge,44,27,N,71,34.5,W\n"
    "Old mill,44,15,N,71,18,W",
    "letters": "Name,Latitude,N/S,Longitude,E/W\nRidge,44.45,N,71.575,W\nOld mill,44.25,N,71.3,W",
    "west": "Name,Latitude (°N),Longitude (°W)\nRidge,44.45,71.575\nOld mill,44.25,71.3",
    "one cell": "Name,Location,GPS\nRidge,north,\"44.45, -71.575\"\nOld mill,east,44°15'N 71°18'W",
    "lon first": "Name;Lon/Lat\nRidge;-71.575, 44.45\nOld mill;-71.3, 44.25",
    "wkt": "WKT,name\nPOINT (-71.575 44.45),Ridge\nPOINT Z (-71.3 44.25 0),Old mill",
    "gis": "X,Y,fid,label\n-71.575,44.45,1,Ridge\n-71.3,44.25,2,Old mill",
    "no header": "Ridge,44.45,-71.575\nOld mill,44.25,-71.3",
    "other words": "Paikka;Leveys;Pituus\nRidge;44,45;-71,575\nOld mill;44,25;-71,30",
    "units row": "Name,Lat,Lon\n,deg,deg\nRidge,44.45,-71.575\nOld mill,44.25,-71.3",
    "both ways": "Name,Lat (DMS),Lon (DMS),Lat,Lon\nRidge,44°27'N,71°34.5'W,44.45,-71.575\n"
    "Old mill,,,44.25,-71.3",
    "remarks": "# survey\nName,Lat,Lon,Power,Elevation (m),,\nNorth side\n"
    "Ridge,44.45,-71.575,solar,600,,ask Jo\n"
    "# Barn,44.1,-71.1\n,,,,\nOld mill,44.25,-71.3,mains,410,,12\nTotal,2\n"
    "Updated in May by the field crew, see map",
    "markdown": "| Name | Lat | Lon |\n|---|---|---|\n| Ridge | 44.45 | -71.575 |\n"
    "| Old mill | 44.25 | -71.3 |",
    "blanks": "lat lon name\n44.45 -71.575 Ridge\n44.25 -71.3 Old mill",
    "numpy": "lat,lon,name\n4.445e+01,-7.1575e+01,Ridge\n4.425e+01,-7.13e+01,Old mill",
    "total": "name,lat,lon\nRidge,４４．４５,-71.575\nOld mill,44.25,-71.3\nAverage,44.35,-71.44",
    "a like word": "Name,Long range,Lat,Lon\nRidge,yes,44.45,-71.575\nOld mill,no,44.25,-71.3",
    "kml": KML,
    "gpx": '<?xml version="1.0"?><gpx><wpt lat="44.45" lon="-71.575"><ele>600</ele>'
    "<name>Ridge</name></wpt>"
    '<wpt lat="44.25" lon="-71.3"><name>Old mill</name></wpt></gpx>',
    "geojson": json.dumps({"type": "FeatureCollection", "features": FEATURES}),
}


def read(text=None, name="places.txt", **options):
    if text is not None:
        Path(name).write_text(text, encoding="utf-8")
    return read_places(Path(name), "receivers", KEYS, **options)


def assert_expected(places):
    assert places.faults == []
    assert [row[:3] for row in places.rows] == [(n, pytest.approx(at), {}) for n, at in EXPECTED]


@pytest.mark.parametrize("kind", WRITTEN)
def test_the_same_places(kind):
    assert_expected(read(WRITTEN[kind]))


def test_a_workbook_and_a_kmz():
    book = openpyxl.Workbook()
    book.active.append(["Prices", 12.5, 300])
    sheet = book.create_sheet("Sensors")
    for row in (
        ["Plan"],
        [],
        [None, "Sensor", "Lat", "Lon"],
        *([None, n, *at] for n, at in EXPECTED),
    ):
        sheet.append(row)
    book.save("a.xlsx")
    assert_expected(read(name="a.xlsx"))
    with zipfile.ZipFile("a.kmz", "w") as archive:
        archive.writestr("doc.kml", KML)
    assert_expected(read(name="a.kmz"))


@pytest.mark.parametrize(
    ("heading", "cell", "keys"),
    [
        ("height_m", "1,5", {"height_m": 1.5}),
        ("receivers.height_m", "10 ft", {"height_m": "10 ft"}),
        ("Antenna height (ft)", "6", {"height_m": "6 ft"}),
        ("Height above ground", "6", {"height_m": "6 m"}),
        ("Mast [m]", "6", {"height_m": "6 m"}),
        ("Tx power (W)", "0,5", {"power_dbm": "0.5 W"}),
        ("Gain dBd", "3", {"gain_dbi": "3 dBd"}),
        ("Cable loss (dB)", "2", {"losses_db": "2 dB"}),
        ("aim", "yes", {"aim": True}),
        ("pattern.beamwidth_deg", "8", {"pattern.beamwidth_deg": 8}),
        ("height_m", "n/a", {}),
        ("Height ASL (m)", "600", {}),
        ("Ground height", "600", {}),
        ("transmitter.height_m", "30", {}),
    ],
)
def test_a_column_sets_a_key(heading, cell, keys):
    assert read(f"name;lat;lon;{heading}\nA;44,45;-71,57;{cell}").rows[0].keys == keys


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("S2,,,", "latitude is missing"),
        ("S2", "latitude is missing"),
        ("Barn,tbd,tbd,", "not a latitude"),
        ("S2,4921000,301000,", "map coordinates"),
        ("S2,44.2,-71.3,5", "no unit"),
        ("S2,44,2,-71,3", "decimal comma"),
        ("S2,44°75'N,71°18'W,", "below 60"),
    ],
)
def test_a_bad_row_is_named_and_the_rest_are_read(row, fault):
    places = read(f"name,lat,lon,power\nS1,44.45,-71.57,1 W\n{row}\n#3 Hut,44.1,-71.1,")
    assert [place.name for place in places.rows] == ["S1", "#3 Hut"]
    (message,) = places.faults
    assert "line 3" in message
    assert fault in message


def test_two_positions_need_a_choice():
    text = "name,lat,lon,old lat,old lon\nRidge,44.45,-71.575,44,-71\nOld mill,44.25,-71.3,44,-71"
    with pytest.raises(InputError, match=r"receivers\.columns"):
        read(text)
    assert_expected(read(columns=("lat", 3)))
