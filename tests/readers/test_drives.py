"""Logs by position. The samples are made up, in the shapes that loggers write."""

import json
import zipfile

import numpy as np
import pytest
from map_cases import GEOD

from terrainprop import InputError
from terrainprop.readers.measurements.drives import read_drive
from terrainprop.readers.measurements.levels import Link

SITE, LINK = (44.4, -71.62), Link(868e6, 30.0, on_a_route=False)
DISTANCE, BEARING = 900 + 40.0 * np.arange(12), 30 + np.arange(12.0)
LEVEL = -80.5 - 2 * np.arange(12)
LON, LAT, _ = GEOD.fwd(np.full(12, SITE[1]), np.full(12, SITE[0]), BEARING, DISTANCE)


def rows(form, mark=".", between="\n"):
    cells = zip(LAT, LON, LEVEL, strict=True)
    texts = ([f"{v:.7f}".rstrip("0").replace(".", mark) for v in each] for each in cells)
    return between.join(
        form.format(n=n + 10, y=y, x=x, v=v, whole=round(LEVEL[n] - 0.5))
        for n, (y, x, v) in enumerate(texts)
    )


def table(header, form, mark="."):
    return f"{header}\n{rows(form, mark)}\n"


def gpx(form, mark="."):
    points = rows(f'<trkpt lat="{{y}}" lon="{{x}}"><ele>300</ele>{form}</trkpt>', mark)
    return f'<gpx xmlns="urn:gpx" xmlns:r="urn:r"><trk><trkseg>{points}</trkseg></trk></gpx>'


def kml(form, mark="."):
    place = "<Point><coordinates>{x},{y},0</coordinates></Point>"
    return f"<kml><Document>{rows(f'<Placemark>{form}{place}</Placemark>', mark)}</Document></kml>"


def geojson(form, mark="."):
    place = '"geometry": {{"type": "Point", "coordinates": ["{x}", "{y}"]}}'
    place = place if mark == "," else place.replace('"{x}", "{y}"', "{x}, {y}")
    features = rows(f'{{{{{place}, "properties": {{{{{form}}}}}}}}}', mark, ",\n")
    return f'{{"type": "FeatureCollection", "features": [{features}]}}'


def read(path, link=LINK, **options):
    return read_drive(path, SITE, link, **options)


def assert_is_the_drive(log, level=LEVEL):
    assert np.abs(log.place_m) == pytest.approx(DISTANCE, abs=0.02)
    assert np.degrees(np.arctan2(log.place_m.real, log.place_m.imag)) == pytest.approx(
        BEARING, abs=0.01
    )
    assert log.path_loss_db == pytest.approx(30 - level)


PLAIN = table("time,latitude,longitude,rssi", "12:00:{n},{y},{x},{v}")
MESH = "time,from,sender name,sender lat,sender long,rx lat,rx long,rx elevation,rx snr,distance,hop limit,payload,rx rssi"  # noqa: E501
TTN = table(
    "id,time,nodeaddr,appeui,gwaddr,datarate,snr,rssi,freq,lat,lon,alt,accuracy,hdop",
    "{n},2024-05-01 08:00:{n},tracker{n},app,AA01,SF7BW125,9.0,{v},868.1,{y},{x},0.0,null,1.2\n"
    "{n},2024-05-01 08:00:{n},tracker{n},app,BB02,SF7BW125,2.0,-111,868.1,{y},{x},0.0,null,1.2",
)
FORMS = {
    "plain": PLAIN,
    "no header": table("", "17000000{n},{y},{x},{v}"),
    "no header, longitude first": table("", "2024-05-01T08:00:{n}Z {x} {y} 312 {v}"),
    "no header, commas": table("", "08:00:{n};{y};{x};{v}", ","),
    "commas": table("Zeit;Breite;Länge;Pegel (dBm)", "{n};{y};{x};{v}", ","),
    "quoted commas": table("lat,lon,dBm", '"{y}","{x}","{v}"', ","),
    "no unit": table("lat\tlng\tLevel", "{y}\t{x}\t{v}"),
    "restarted": PLAIN.replace("\n12:00:15", "\ntime,latitude,longitude,rssi\n12:00:15"),
    "meshtastic": table(
        MESH, '12:00:{n},77,Hill, top,44.4,-71.62,{y},{x},0,5,900.5,0,"seq {n}",{v}'
    ),
    "meshtastic at the site": table(
        MESH, '12:00:{n},77,Car,{y},{x},44.4,-71.62,0,5,9,0,"seq {n}",{v}'
    ),
    "meshtastic, two senders": table(
        MESH,
        '12:00:{n},77,Hill,44.4,-71.62,{y},{x},0,5,9,0,"seq {n}",{v}\n'
        '12:00:{n},78,Barn,44.5,-71.62,{y},{x},0,5,9,0,"seq {n}",-120',
    ),
    "relayed": table("lat,lon,rssi,hop limit,hop start", "{y},{x},{v},3,3\n{y},{x},-70,2,3"),
    "phone": table(
        "Timestamp,Longitude,Latitude,Speed,CellID,RSRP,RSRQ,SNR,RSSI,NRxRSRP,ServingCell_Lon,ServingCell_Lat",
        "2024.05.01_08.00.{n},{x},{y},40,2,{v},-12,-,-60,-101,-71.62,44.4",
    ),
    "wigle": table(
        "WigleWifi-1.4,appRelease=2.7,model=X,release=13\n"
        "MAC,SSID,AuthMode,FirstSeen,Channel,RSSI,CurrentLatitude,CurrentLongitude,AccuracyMeters",
        "aa:bb:cc:00:11:22,Barn,[ESS],2024-05-01 08:00:{n},6,{v},{y},{x},4.5",
    ),
    **{
        f"{name}{mark}": text
        for mark in ".,"
        for name, text in {
            "gpx": gpx("<extensions><r:rssi>{v}</r:rssi></extensions>", mark),
            "gpx text": gpx("<desc>SNR=4 RSSI: {v} dBm, seq {n}</desc>", mark),
            "kml": kml(
                '<ExtendedData><Data name="rssi"><value>{v}</value></Data></ExtendedData>', mark
            ),
            "kml name": kml("<name>{v} dBm</name>", mark),
            "kml table": kml(
                "<name>{n}</name><description><![CDATA[<tr><td>Time</td><td>08:00:{n}</td></tr>"
                "<tr><td>RSRP</td><td>{v}</td></tr>]]></description>",
                mark,
            ),
            "kml track": "<kml><Placemark><Track>"
            + rows("<coord>{x} {y} 0</coord>", mark)
            + f'<SimpleArrayData name="dBm">{rows("<value>{v}</value>", mark)}</SimpleArrayData>'
            + "</Track></Placemark></kml>",
            "geojson": geojson('"radio": {{"rssi": "{v}", "snr": null}}', mark),
        }.items()
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_drive(write, form):
    assert_is_the_drive(log := read(write(FORMS[form])))
    assert log.warnings == ()
    assert not log.is_bound.any()


def test_a_workbook_an_archive_and_a_list_of_records(write, write_workbook, tmp_path):
    cells = [list(map(float, each)) for each in zip(LAT, LON, LEVEL, strict=True)]
    assert_is_the_drive(read(write_workbook(log=[["Lat", "Lon", "RSSI"], *cells])))
    with zipfile.ZipFile(tmp_path / "log.kmz", "w") as archive:
        archive.writestr("doc.kml", FORMS["kml."])
    assert_is_the_drive(read(tmp_path / "log.kmz"))
    records = [dict(zip(("lat", "lon", "rssi"), each, strict=True)) for each in cells]
    assert_is_the_drive(read(write(json.dumps(records, indent=1))))


def test_a_level_that_the_firmware_writes_on_the_next_line_goes_back_to_its_packet(write):
    packets = rows('??:??:??,77,Hill,44.4,-71.62,{y},{x},0,5,9,0,"seq {n}"\n{whole},', between="")
    assert_is_the_drive(read(write(f"{MESH}\n{packets}")), LEVEL - 0.5)


def test_one_of_several_transmitters_is_chosen(write):
    with pytest.raises(InputError, match=r"line 1: .* several.*'AA01' \(12 rows\), 'BB02'"):
        read(path := write(TTN))
    assert_is_the_drive(read(path, transmitter=("aa01",)))
    assert_is_the_drive(read(path, site_name="AA01"))
    assert len(read(path, transmitter=("AA01", "BB02")).line) == 24
    with pytest.raises(InputError, match="no row is of 'CC'"):
        read(path, transmitter=("AA01", "CC"))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("0,0,-90,1", "marker for no fix"),
        ("91,181,-90,1", "marker for no fix"),
        ("44.41,0,-90,1", "marker for no fix"),
        ("44.5,-71.5,-90,1", "jumps far"),
        ("44.4080,-71.6130,-90,99.9", "'hdop' says"),
        (f"{LAT[4]:.7f},{LON[4]:.7f},-9,1", "no radio path gives that"),
        (f"{LAT[4]:.7f},{LON[4]:.7f},0,1", "marker for no reading"),
    ],
)
def test_what_is_no_reading_is_left_out_with_its_line(write, row, cause):
    lines = table("lat,lon,rssi,hdop", "{y},{x},{v},1").splitlines()
    assert_is_the_drive(log := read(write("\n".join([*lines[:6], row, *lines[6:]]))))
    (warning,) = log.warnings
    assert "line 7" in warning
    assert cause in warning


def test_a_frozen_fix_is_not_a_standstill(write):
    lines = PLAIN.splitlines()
    assert len(read(write("\n".join([*lines[:3], *[lines[2]] * 5, *lines[3:]]))).line) == 17
    log = read(write("\n".join([*lines[:3], *[lines[2]] * 5, *lines[8:]])))
    assert log.line.tolist() == [2, 3, 9, 10, 11, 12, 13]


def test_readings_at_chosen_spots_are_all_kept(write):
    header, *lines = PLAIN.splitlines()
    spots = [line for line in (*lines[:4], lines[-1]) for _ in range(5)]
    assert len(read(write("\n".join([header, *spots]))).line) == 25


def test_the_floor_is_found_or_given(write):
    path = write(table("lat,lon,rssi", "{y},{x},{v}") + rows("{y},{x},-110"))
    assert read(path).is_bound.tolist() == [False] * 12 + [True] * 12
    assert not read(path, LINK._replace(floor_dbm=-130)).is_bound.any()
    log = read(path, LINK._replace(floor_dbm=-100))
    assert log.path_loss_db[log.is_bound].tolist() == [130] * 14


@pytest.mark.parametrize(("floor_dbm", "share"), [(-112, 0.075), (-120, 0.007), (-150, 0)])
def test_a_floor_is_found_under_few_of_many_whole_readings(write, floor_dbm, share):
    level = np.random.default_rng(1).normal(-100, 8, 3000).round().clip(floor_dbm)
    lines = (f"{44.41 + n * 1e-5:.5f},-71.61,{each:.0f}" for n, each in enumerate(level))
    log = read(write("\n".join(["lat,lon,rssi", *lines])))
    assert log.is_bound.mean() == pytest.approx(share, rel=0.4)


def test_the_noise_is_taken_off_by_the_snr(write):
    path = write(table("lat,lon,rssi,snr", "{y},{x},{v},-10"))
    assert "use_snr" in read(path).notes[-1]
    assert_is_the_drive(read(path, use_snr=True), LEVEL - 10 * np.log10(11))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("latitude,longitude", "longitude,latitude"), "line 2: .*exchanged"),
        (PLAIN.replace(",-71", ",71"), "line 2: .*minus sign"),
        (PLAIN.replace("rssi", "rx snr"), "line 1: .*SNR"),
        (PLAIN.replace("-84.5", "weak"), "line 4: 'weak' is not a number"),
        (table("lat,lon,rssi 1,rssi 2", "{y},{x},{v},{v}"), "line 1: .*could be any"),
        (table("", "{y},{x},{v},{v}"), "not clear which is the level"),
        (table("distance,rssi", "{n},{v}"), "by distance needs a route"),
        (gpx(""), "point 1: none of .* names the path loss or level"),
        ("<kml></kml>", "no points"),
        ('{"features": [', "not whole JSON"),
    ],
)
def test_a_log_that_cannot_be_used_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read(write(text))
