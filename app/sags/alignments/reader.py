"""An alignment file of either kind."""

from app.base.files.upload import Upload
from app.sags.alignments.alignment import Alignments
from app.sags.alignments.landxml import read_landxml
from app.sags.alignments.pvi_table import read_pvi_table
from app.sags.alignments.safe_xml import is_xml
from app.sags.columns import in_file
from models.errors import InputError


def read_alignments(upload: Upload, unit: str | None, wanted: str | None) -> Alignments:
    """`wanted` is a profile's name, or its alignment's, or both as "alignment / profile"."""
    with in_file(upload):
        read = (read_landxml if is_xml(upload) else read_pvi_table)(upload, unit)
    if not wanted:
        return read
    chosen = [each for each in read.found if wanted in (each.name, *each.name.split(" / "))]
    if not chosen:
        raise InputError(
            "No usable profile is called “%(name)s”. The file has: %(known)s.",
            field="profile",
            name=wanted,
            known=", ".join(each.name or "-" for each in read.found),
        )
    return Alignments(chosen, read.warnings)
