"""Formats that hold roads but are not read, so that the refusal can say what to export."""

import re

from app.base.files.upload import Upload
from models.errors import Message

_MARKS = {
    "IFC": r"\A\W*ISO-10303-21|<(\w+:)?(ifcxml|iso_10303_28)\b",
    "OpenDRIVE": r"<(\w+:)?OpenDRIVE\b",
    "GPX": r"<(\w+:)?gpx\b",
    "KML": r"<(\w+:)?kml\b",
    "GeoJSON": r'(?s)\A\W*\{.*"(FeatureCollection|(Multi)?LineString)"',
    "DXF": r"(?m)^ *0\r?\nSECTION\r?$|\AAutoCAD Binary DXF",
    "DWG": r"\AAC10\d\d",
    "PDF": r"\A%PDF-",
}


def refuse_other_formats(upload: Upload) -> None:
    # Without its zero bytes, UTF-16 reads like the rest.
    head = upload.head()[:8192].replace(b"\0", b"").decode("ascii", "ignore")
    for name, mark in _MARKS.items():
        if re.search(mark, head, re.IGNORECASE) and "<LandXML" not in head:
            reason = Message(
                "This is %(format)s, which is not read. Export the vertical alignment as LandXML, "
                "or as a table of stations and elevations.",
                format=name,
            )
            raise upload.error(reason)
