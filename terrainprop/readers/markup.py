"""What the readers of GPX, KML and KMZ share: which of them a file is, and its XML."""

import io
import re
import zipfile
import zlib
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from terrainprop.errors import InputError
from terrainprop.readers.files import MAX_FILE_BYTES

MAX_XML_TAGS = 3_000_000
MAX_XML_DEPTH = 100


def track_format(lines: list[str]) -> str | None:
    if re.match(r"(?i)\W*oziexplorer\s+track", lines[0]):
        return "ozi"
    start = "\n".join(line[:2000] for line in lines[:200]).lstrip()
    root = re.search(r"<(?:\w+:)?(gpx|kml)[\s>]", start) if start.startswith("<") else None
    return root[1] if root else None


def kml_in(path: Path, content: bytes) -> bytes | None:
    """The KML of a KMZ archive; None if the content is anything else."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [m for m in archive.infolist() if m.filename.lower().endswith(".kml")]
            if members and members[0].file_size > MAX_FILE_BYTES:
                raise InputError(
                    f"{path}: the KML in it is larger than the limit of "
                    f"{MAX_FILE_BYTES // 10**6} MB. Keep only the path."
                )
            return archive.read(members[0]) if members else None
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError):
        return None


def xml_root(path: Path, lines: list[str]) -> Element:
    from defusedxml import ElementTree

    text = "\n".join(lines).strip()
    if text.count("<") + text.count("=") > MAX_XML_TAGS:
        raise InputError(
            f"{path}: more than the limit of {MAX_XML_TAGS:,} XML tags and attributes. "
            "Thin out the points."
        )
    # The text is decoded already, so what its declaration says of the encoding no longer holds.
    stream = io.BytesIO(re.sub(r"^<\?xml[^>]*>", "", text).encode())
    depth, element = 0, Element("")
    try:
        for event, element in ElementTree.iterparse(stream, ("start", "end"), forbid_dtd=True):
            depth += 1 if event == "start" else -1
            element.tag = element.tag.rpartition("}")[2]
            if depth > MAX_XML_DEPTH:
                raise ParseError(f"it is nested deeper than the limit of {MAX_XML_DEPTH}")
    except (ParseError, ValueError) as error:
        raise InputError(
            f"{path}: this is not plain, whole XML ({error}). Export it again."
        ) from None
    return element
