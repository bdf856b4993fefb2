"""Profiles that come as positions: tables of coordinates, and tracks."""

import io
import re
import zipfile

import numpy as np
import pyproj
import pytest

from terrainprop.errors import InputError
from terrainprop.readers.terrain.profiles import read_profile

DISTANCE = np.array([0, 310, 650, 1000, 1480, 2000.0])
HEIGHT = np.array([112, 109.5, 131, 140, 118, 106.0])


def route(lat=44.2, lon=-121.3, azimuth=40):
    ones = np.ones(len(DISTANCE))
    x, y, _ = pyproj.Geod(ellps="WGS84").fwd(lon * ones, lat * ones, azimuth * ones, DISTANCE)
    east, north = 431_200 + 0.6 * DISTANCE, 5_120_300 + 0.8 * DISTANCE
    names = "lat", "lon", "d", "km", "h", "ft", "e", "n", "i"
    values = y, x, DISTANCE, DISTANCE / 1000, HEIGHT, HEIGHT / 0.3048, east, north, range(6)
    return [dict(zip(names, row, strict=True)) for row in zip(*values, strict=True)]


def lines(row, **where):
    row = row.replace("{lat}", "{lat:.7f}").replace("{lon}", "{lon:.7f}")
    return "\n".join(row.format(**point) for point in route(**where)) + "\n"


def assert_is_the_route(profile):
    assert profile.distance_m == pytest.approx(DISTANCE, abs=0.05)
    assert profile.height_m == pytest.approx(HEIGHT, abs=1e-6)


GPX = '<?xml version="1.0" encoding="UTF-16"?>\n<gpx xmlns="http://www.topografix.com/GPX/1/1">{}</gpx>'
TRACK = (
    "<trk><trkseg>"
    + lines('<trkpt lat="{lat}" lon="{lon}"><ele>{h}</ele></trkpt>')
    + "</trkseg></trk>"
)
KML = '<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="g"><Placemark>{}</Placemark></kml>'
LINE = "<LineString><coordinates>" + lines("{lon},{lat},{h}") + "</coordinates></LineString>"
MULTI = (
    "<gx:MultiTrack><altitudeMode>{}</altitudeMode><gx:Track>"
    + lines("<gx:coord>{lon} {lat} {h}</gx:coord>")
    + "</gx:Track></gx:MultiTrack>"
)
OZI = "OziExplorer Track Point File Version 2.1\nWGS 84\nAltitude is in Feet\nReserved 3\n0,2\n6\n"


def in_mode(mode, line, tag="altitudeMode"):
    return line.replace("<coo", f"<{tag}>{mode}</{tag}><coo")


@pytest.mark.parametrize(
    "text",
    [
        "Latitude,Longitude,Elevation (m)\n" + lines("{lat},{lon},{h}"),
        "alt_ft;lon;lat\n" + lines("{ft};{lon};{lat}").replace(".", ","),
        "type\tlatitude\tlongitude\taltitude (m)\tname\n" + lines("T\t{lat}\t{lon}\t{h}\tA"),
        "X,Y,Z\n" + lines("{lon},{lat},{h}"),
        "x,y,z\n" + lines("{e},{n},{h}"),
        "Point,Northing,Easting,Level\n" + lines("{i},{n},{e},{h}"),
        "lat,lon,distance,height\n" + lines("{lat},{lon},{km},{h}"),
        "Mast A\n44.2,-121.3\nlat,lon,height\n" + lines("{lat},{lon},{h}"),
        lines("{lat},{lon},{h}"),
        lines("{lon} {lat} {h}"),
        lines("{i},{lat},{lon},{h}"),
        lines("{e} {n} {h}"),
        lines("{d},{e},{n},{h}"),
        lines("{km},{h},{lat},{lon}", lat=50.1, lon=10.4),
        lines("{lon},{lat},{h},{d}", lat=50.1, lon=10.4),
        lines("{lat},{lon},{h}", lat=-17, lon=179.995),
        GPX.format(TRACK),
        GPX.format(
            TRACK.replace("trkpt", "rtept").replace("<trk>", "<rte>").replace("/trk>", "/rte>")
        ),
        GPX.format(lines('<wpt lon="{lon}" lat="{lat}"><ele>{h}</ele></wpt>')),
        re.sub(r"(?<=\d)\.", ",", GPX.format(TRACK)),
        KML.format(LINE),
        KML.format(in_mode("absolute", LINE)),
        KML.format(MULTI.format("absolute")),
        KML.format("<gx:Track>" + lines("<gx:coord>{lon} {lat} {h}</gx:coord>") + "</gx:Track>"),
        OZI + lines("  {lat}, {lon},0, {ft},40000.5, 01-Jan-10, 1:00:00"),
    ],
)
def test_positions_give_the_route(write, text):
    assert_is_the_route(read_profile(write(text, "route.txt")))
    assert_is_the_route(read_profile(write(text.replace("\n", "\r\n").encode("utf-16"))))


def test_kmz(write):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("doc.kml", KML.format(LINE))
    assert_is_the_route(read_profile(write(stream.getvalue(), "route.kmz")))


def test_the_order_of_coordinates_is_asked_for(write):
    path = write(lines("{h},{lon},{lat}", lat=50.1, lon=10.4))
    with pytest.raises(InputError, match=r"terrain\.coordinates"):
        read_profile(path)
    assert_is_the_route(read_profile(path, coordinates="lat_lon", columns=(3, 2, 1)))


def test_a_track_may_be_chosen_and_reversed(write):
    path = write(GPX.format(TRACK.replace("<ele>1", "<ele>2") + TRACK))
    with pytest.raises(InputError, match=r"2 path.*terrain\.row"):
        read_profile(path)
    profile = read_profile(path, row=2, reverse=True)
    assert profile.distance_m == pytest.approx(2000 - DISTANCE[::-1], abs=0.05)
    assert profile.height_m == pytest.approx(HEIGHT[::-1])


def test_a_winding_track_needs_a_choice(write):
    path = write("easting,northing,height\n0,0,5\n300,0,6\n300,0,6\n300,400,7\n")
    with pytest.raises(InputError, match=r"700 m long.*500 m apart.*track_distance"):
        read_profile(path)
    assert read_profile(path, track_distance="along").distance_m.tolist() == [0, 300, 700]
    assert read_profile(path, track_distance="direct").distance_m.tolist() == [0, 300, 500]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon\n" + lines("{lat},{lon}"), "Without heights.*terrain.dem"),
        ("lat,lon,speed\n" + lines("{lat},{lon},{h}"), "terrain.dem"),
        ("lat,lon,height\n" + lines("{lon},{lat},{h}"), "not on the earth"),
        (lines("{lat},{lon},{h},{ft}"), "which column is the height"),
        (lines("{lon},{lat},{h}", lat=51.5, lon=0, azimuth=90), "terrain.coordinates"),
        (lines("{d},0,{h}"), "easting and a northing"),
        (GPX.format(TRACK.replace("<ele>131.0</ele>", "")), "point 3: a value is missing"),
        (GPX.format(TRACK)[:-20], "whole XML"),
        ('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx >&a;</gpx>', "plain, whole XML"),
        (GPX.format("<a>" * 200), "nested deeper"),
        (KML.format(in_mode("relativeToGround", LINE)), "above"),
        (KML.format(MULTI.format("relativeToGround")), "above"),
        (KML.format(in_mode("clampToGround", LINE)), "mean nothing"),
        (KML.format(in_mode("clampToSeaFloor", LINE, "gx:altitudeMode")), "mean nothing"),
        (
            KML.format("<LineString><coordinates>9,50,0 9.1,50,0</coordinates></LineString>"),
            "no heights",
        ),
        (OZI + lines("{lat},{lon},0,-777"), "no altitude"),
        (
            "x y z\n" + "".join(f"{x}00 {y}00 5\n" for x in range(1, 9) for y in range(1, 9)),
            "terrain.dem",
        ),
        ("DSAA\n2 2\n0 1\n0 1\n", "terrain.dem"),
    ],
)
def test_doubtful_positions(write, text, message):
    with pytest.raises(InputError, match=message):
        read_profile(write(text))
