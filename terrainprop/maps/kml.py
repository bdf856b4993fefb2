"""The parts of any KMZ. A user's text stays text in them."""

import html
import re
import zipfile
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from terrainprop.runtime.files import written_aside

_NOT_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def element(parent: Element, tag: str, **children: object) -> Element:
    made = SubElement(parent, tag)
    for name, text in children.items():
        SubElement(made, name).text = _NOT_XML.sub("\ufffd", str(text))
    return made


def feature(parent: Element, tag: str, name: str, remarks: list[str]) -> Element:
    """A balloon is HTML, in which viewers also expand `$[...]`. The default one would take the name
    as markup, so this one has only the description, where the name is escaped."""
    lines = [html.escape(line).replace("$", "&#36;") for line in [name, *remarks] if line]
    description = "<br/>".join([f"<b>{lines[0]}</b>", *lines[1:]])
    made = element(parent, tag, name=name, description=description)
    element(SubElement(made, "Style"), "BalloonStyle", text="$[description]")
    return made


def new_document(name: str, remarks: list[str]) -> Element:
    return feature(Element("kml"), "Document", name, remarks)


def write_archive(path: Path, document: Element, legend: bytes, files: dict[str, bytes]) -> None:
    """`legend` is a PNG, for the corner of the screen."""
    screen = element(document, "ScreenOverlay", name="Legend")
    element(screen, "Icon", href="legend.png")
    for tag, x, y in (("overlayXY", "0", "1"), ("screenXY", "0.01", "0.98")):
        SubElement(screen, tag, x=x, y=y, xunits="fraction", yunits="fraction")
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    root.append(document)
    indent(root)
    with written_aside(path) as aside, zipfile.ZipFile(aside, "w") as archive:
        archive.writestr(
            "doc.kml", tostring(root, "utf-8", xml_declaration=True), zipfile.ZIP_DEFLATED
        )
        for name, content in ({"legend.png": legend} | files).items():
            archive.writestr(name, content)
