"""An alignment file of any kind."""

from dataclasses import replace

from app.base.files.spelling import listed
from app.base.files.upload import Upload
from app.sags import limits
from app.sags.alignments.alignment import Alignment, AlignmentOptions, Alignments, Points, about
from app.sags.alignments.building import built
from app.sags.alignments.joining import joined
from app.sags.alignments.landxml import read_landxml, unusable
from app.sags.alignments.other_formats import refuse_other_formats
from app.sags.alignments.point_table import read_point_table
from app.sags.alignments.safe_xml import is_xml
from app.sags.columns import in_file
from models.errors import InputError, Message


def read_alignments(upload: Upload, options: AlignmentOptions) -> Alignments:
    """A profile that cannot be used is named in a warning, unless none can."""
    warnings: list[Message] = []
    faults: list[InputError] = []
    found: list[Alignment] = []
    with in_file(upload, "profile", "station_pitch_m", "unit"):
        every = joined(_points(upload, options, warnings, faults), warnings)
        chosen = _chosen(every, options.profile, faults)
        for points in chosen:
            try:
                used = sum(len(each.profile.pvis) for each in found)
                limits.check_count(used, limits.PVIS, Message("PVIs"))
                alignment, doubts = built(points, options.points)
                limits.check_count(used + len(alignment.profile.pvis), limits.PVIS, Message("PVIs"))
            except InputError as error:
                faults.append(unusable(points.name, error) if points.name else error)
                continue
            found.append(alignment)
            warnings += (about(points.name, each) for each in (*points.warnings, *doubts))
        if not found:
            raise faults[0]
    if names := listed(each.name for each in found if each.name):
        upload.note(Message("Profiles read: %(names)s.", names=names))
    if names := listed(each.name for each in every if not any(each is c for c in chosen)):
        upload.note(Message("Profiles passed over: %(names)s.", names=names))
    return Alignments(found, warnings + [fault.message for fault in faults])


def is_design_file(upload: Upload) -> bool:
    """LandXML, or a zip that holds it. Other formats for roads are refused by name."""
    members = upload.members()
    for member in members:
        refuse_other_formats(member)
    return any(map(is_xml, members))


def _points(
    upload: Upload, options: AlignmentOptions, warnings: list[Message], faults: list[InputError]
) -> list[Points]:
    if not is_design_file(upload):
        return read_point_table(upload, options, warnings)
    if options.station_pitch_m:
        raise InputError("No station here is numbered like No.12+5.", field="station_pitch_m")
    found: list[Points] = []
    members = upload.members()
    for member in members:
        if not is_xml(member):
            upload.note(Message("Files passed over: %(names)s.", names=member.name))
            continue
        for points in read_landxml(member, options.unit, warnings, faults):
            is_taken = any(points.name == each.name for each in found)
            name = f"{points.name} ({len(found) + 1})" if is_taken else points.name
            found.append(replace(points, name=name))
        limits.check_count(len(found), limits.PROFILES, Message("profiles"))
    return found


def _chosen(every: list[Points], wanted: str | None, faults: list[InputError]) -> list[Points]:
    """A surface beside a design is most often the ground, so it is read only by its own name."""
    chosen = [each for each in every if not wanted or wanted in (each.name, *each.aliases)]
    designed = {each.road for each in chosen if not each.is_surface}
    if wanted and not chosen:
        for fault in faults:
            name = str(fault.message.values["name"])
            if wanted in (name, *name.split(" / ")):
                raise fault
        raise InputError(
            "No usable profile is called “%(name)s”. The file has: %(known)s.",
            field="profile",
            name=wanted,
            known=listed((each.name or "-" for each in every), 50),
        )
    return [each for each in chosen if not (each.is_surface and each.road in designed)]
