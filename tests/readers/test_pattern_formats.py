"""One beam, tilted 4° down, as each program would write it."""

import numpy as np
import pytest

from terrainprop.errors import InputError
from terrainprop.readers.antennas.cuts import Options
from terrainprop.readers.antennas.patterns import read_pattern

ELEVATION = np.arange(-90, 91, 2)
NEC = """- - - RADIATION PATTERNS - - -
THETA PHI VERT. HOR. TOTAL AXIAL TILT SENSE
DEGREES DEGREES DB DB DB
"""


def gain_db(elevation):
    return np.maximum(-12 * ((elevation + 4) / 20) ** 2, -30)


def table(header, angle=lambda e: e, value=lambda g: g, elevation=ELEVATION):
    return header + "".join(f"{angle(e)},{value(gain_db(e)):.9f}\n" for e in elevation)


def field(gain):
    return 10 ** (gain / 20)


def nec(phi, loss_db=0):
    return "".join(
        f"{90 - e:8.2f} {phi:8.2f} 0 -999.99 {gain_db(e) + 9 - loss_db:.4f} 0 0 LINEAR 1 0 0 0\n"
        for e in ELEVATION
    )


def msi():
    cut = "".join(f"{a} {-gain_db(-((a + 180) % 360 - 180)):.4f}\n" for a in range(360))
    return f"NAME Panel, 4 degrees of downtilt\nGAIN 15 dBd\nHORIZONTAL 1\n0 0\nVERTICAL 360\n{cut}"


def nsma(units="DBD/DBR", value=lambda g: g, angle=lambda e: e, megahertz=868):
    cuts = (("H", "V/V", lambda g: 0), ("V", "V/H", lambda g: -40), ("V", "V/V", value))
    return (
        f"REVNUM:,TIA/EIA-804-B\nGUNITS:,{units}\nMDGAIN:,12.5\nELTILT:,4.0\nPATFRE:,{megahertz}\n"
        + "".join(
            table(
                f"PATCUT:,{cut} ! a cut\nPOLARI:,{pair}\nNUPOIN:,91\nFSTLST:,-90,90\n", angle, own
            )
            for cut, pair, own in cuts
        )
    )


def ant(count):
    return "0\n" * 360 + "".join(f"{gain_db(90 - i):.3f}\n" for i in range(count - 360))


def planes(header):
    return header + "".join(f"{e},{-abs(e) / 9},{gain_db(e):.4f}\n" for e in ELEVATION)


SPLAT = table("0.0,0.0\n", lambda e: -e, field, range(10, -91, -2)).replace(",", "\t")
OVER_A_GROUND = "--- ANTENNA ENVIRONMENT ---\n{}\n" + NEC + nec(0)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (nsma(), {}),
        (nsma().replace(",", ";").replace(".", ","), {}),
        (nsma().replace(".", ","), {}),
        (nsma().replace("\n", ",\n"), {}),
        (nsma("DBI/LIN", field), {}),
        (nsma(angle=lambda e: -e), {"angles": "depression"}),
        (nsma(value=lambda g: 0, megahertz=820) + nsma(), {"frequency_hz": 870e6}),
        *((ant(count).replace(".", mark), {}) for count in (540, 541, 720) for mark in ".,"),
        (SPLAT.replace("\n", "\t; 0 is the horizon\n"), {}),
        ("; A panel\n" + SPLAT.replace(".", ",").replace("\n", ";tilt, azimuth\n", 1), {}),
        (planes("Angle,Horizontal (dB),Vertical (dB)\n"), {}),
        (planes("Angle,H-plane,V-plane\n"), {}),
        (planes("Angle,H-plane (dB),E-plane (dB)\n"), {}),
        (planes("Angle,E-plane (dB),H-plane (dB)\n"), {"vertical": False}),
        (planes("Angle,H (dB),E (dB)\n"), {}),
        (planes("Angle,Cross-pol gain,Co-pol\n"), {}),
        (OVER_A_GROUND.format("FREE SPACE"), {}),
        (table("Elevation,Relative field\n", value=field), {}),
        (table("Elevation,Field (%)\n", value=lambda g: 100 * field(g)), {}),
        (table("Elevation,Power\n", value=lambda g: field(g) ** 2), {}),
        (table("Elevation,Field (dB)\n"), {}),
        (table("", value=field), {"values": "field"}),
        (table("", value=lambda g: -g), {"values": "attenuation"}),
        (table("Theta [deg],Gain [dBi]\n", lambda e: 90 - e), {}),
        (table("Angle,Gain (dB)\n", lambda e: 90 - e), {"angles": "zenith"}),
        (table("Depression angle,dB\n", lambda e: -e), {}),
        (table("0.0,0.0\n", lambda e: -e, field, range(10, -91, -2)), {}),
        (table("2,90\n", lambda e: -e - 2, field, range(8, -91, -2)), {}),
        ("0\n" * 360 + "".join(f"{gain_db(90 - i):.4f}\n" for i in range(360)), {}),
        (NEC + nec(0) + "\nAVERAGE POWER GAIN = 1.0\n", {}),
        (NEC + nec(0) + nec(90), {}),
        (NEC + nec(45, 20) + nec(90), {"phi_deg": 90}),
        (msi(), {}),
    ],
)
def test_every_form_gives_the_beam(write, text, options):
    cut, angles = read_pattern(write(text, "antenna.txt"), Options(**options)), np.arange(-30, 9, 2)
    assert np.interp(angles, cut.angle_deg, cut.gain_db) == pytest.approx(gain_db(angles), abs=1e-3)


@pytest.mark.parametrize(
    ("text", "peak_dbi"),
    [
        (NEC + nec(0), 9),
        (nsma(), 14.65),
        (nsma().replace(".", ","), 14.65),
        (nsma("DBI/LIN", field), 12.5),
        (nsma("DBD/DBI", lambda g: g + 14), 14),
    ],
    ids=range(5),
)
def test_the_gain_that_a_file_states(write, text, peak_dbi):
    assert read_pattern(write(text)).peak_gain_dbi == pytest.approx(peak_dbi)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("", value=field), "pattern.values"),
        (table("Angle,Gain (linear)\n", value=lambda g: 8 * field(g)), "pattern.values"),
        (table("Angle,Gain\n", value=lambda g: -g), "pattern.values"),
        (table("Angle,Gain\n", value=lambda g: 2 + field(g)), "pattern.values"),
        (table("Angle,Gain (dB)\n", value=field), "pattern.values"),
        (table("Theta,Gain (dB)\n"), "pattern.angles"),
        (table("Elevation,Gain (dB)\n", lambda e: 90 - e), "pattern.angles"),
        (table("Angle,Gain (dB)\n", np.radians), "radians"),
        (table("Horizontal pattern\nAngle,Gain (dB)\n"), "azimuth"),
        ("0\n" + "".join(f"{a} 0.5\n" for a in range(361)), "azimuth"),
        ("0\n" * 360, "azimuth only"),
        (NEC + nec(0) + nec(90, 5), "pattern.phi_deg"),
        (2 * (NEC + nec(0)), "2 patterns"),
        (NEC + "0 0 1 1 -9\n45 0 1 1 3\n90 0 1 1 -999.99\n", "over a ground"),
        ("Elevation,dBi\n0,-188.06\n45,3\n90,-9\n", "over a ground"),
        (OVER_A_GROUND.format("PERFECT GROUND"), "over a ground"),
        (OVER_A_GROUND.format("FINITE GROUND - SOMMERFELD SOLUTION"), "over a ground"),
        (table("Elevation,Gain (dB)\n", value=lambda g: -g), "attenuation"),
        (ant(720).replace("-", ""), "attenuation"),
        (ant(600), "600 values"),
        (nsma(angle=lambda e: -e), "pattern.angles"),
        (nsma() + nsma(megahertz=900), "pattern.frequency_hz"),
        (nsma()[:-200].rpartition("\n")[0], "of its 91 points"),
        (nsma("DBI"), "GUNITS"),
        (nsma().replace("12.5", "125"), "no antenna has a gain"),
        (table("Angle,H-plane (dB)\n"), "polarization"),
        (planes("Elevation,Horizontal (dB),Vertical (dB)\n"), "pattern.columns"),
        ("'Panel',14.5,2\n0,0\n180,-25\n999\n1,2\n0\n90,-30\n-90,-30\n", "EDX"),
    ],
)
def test_doubts_name_what_decides(write, text, message):
    with pytest.raises(InputError, match=message):
        read_pattern(write(text))


def test_an_option_of_tables_is_not_ignored_elsewhere(write):
    with pytest.raises(InputError, match="does not apply to the format msi"):
        read_pattern(write(msi()), Options(angles="zenith"))
