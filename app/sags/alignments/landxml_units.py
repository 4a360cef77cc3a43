"""The units of a LandXML file."""

from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np

from app.base.files.titles import METRES, size_of
from app.base.files.upload import Upload
from app.sags.columns import METRES_IN
from models.arrays import Series
from models.errors import InputError, Message

_UNITS = METRES | {
    "internationalfoot": METRES_IN["ft"],
    "ussurveyfoot": METRES_IN["usft"],
    "inch": 0.0254,
}
_USUAL_GRADES_PCT = 0.1, 25


@dataclass(frozen=True)
class Units:
    """`heights` are the units that elevations may be in, the likeliest first."""

    length: str
    heights: tuple[str, ...]
    stated_height: str

    @classmethod
    def of(
        cls, upload: Upload, root: Element, given: str | None, warnings: list[Message]
    ) -> "Units":
        system = root.find(".//Units/*[@linearUnit]")
        if system is None:
            unit = given or ("ft" if root.find(".//Units/Imperial") is not None else "m")
            warnings.append(Message("The file names no unit, so %(unit)s is assumed.", unit=unit))
            return cls(unit, (unit,), unit)
        length = system.attrib["linearUnit"]
        height = system.get("elevationUnit") or length
        upload.note(Message("The file’s unit of length is %(unit)s.", unit=length))
        if given and METRES_IN[given] != _size_m(length):
            warnings.append(
                Message("The file names its units, so %(unit)s is not used.", unit=given)
            )
        # The schema has one word for both feet where elevations are concerned.
        if abs(_size_m(height) / _size_m(length) - 1) < 1e-4:
            height = length
        is_feet = abs(_size_m(length) / METRES_IN["ft"] - 1) < 1e-4
        # Its default for elevations is the metre even beside feet, where nobody means it.
        if is_feet:
            return cls(length, (length if _size_m(height) == 1 else height,), height)
        return cls(length, (height, "meter", length), height)

    @property
    def length_m(self) -> float:
        return _size_m(self.length)

    def height_m(self, stations: Series, elevations: Series) -> tuple[float, list[Message]]:
        """The first unit that gives a road's grades, with a warning if the file states another."""
        runs = np.abs(np.diff(stations))
        rises = np.abs(np.diff(elevations))[runs > 0]
        grade_pct = 100 * rises.sum() / (runs.sum() or 1) / self.length_m
        low, high = _USUAL_GRADES_PCT
        fitting = (each for each in self.heights if low <= grade_pct * _size_m(each) <= high)
        unit = next(fitting, self.heights[0])
        fact = Message(
            "Elevations were read in %(unit)s, though by the file’s units they would be in "
            "%(stated)s. Check the grades.",
            stated=self.stated_height,
            unit=unit,
        )
        return _size_m(unit), [fact] * (_size_m(unit) != _size_m(self.stated_height))


def _size_m(name: str) -> float:
    if size_m := size_of(name, _UNITS):
        return size_m
    raise InputError("The unit “%(name)s” is not known.", name=name[:40])
