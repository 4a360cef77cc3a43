"""A user's file, unpacked and decoded."""

import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from gzip import BadGzipFile, GzipFile
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from app.base.files.encodings import encoding_of
from app.base.files.spelling import listed
from models.errors import InputError, Message

ZIP_MARK = b"PK\x03\x04"
_PIECE_BYTES = 1 << 18
_MOST_MEMBERS = 2000
_NAMED_IN_UTF8 = 0x800
_DOCUMENT_PARTS = {"[Content_Types].xml", "mimetype"}
_LITTER = re.compile(r"/$|(^|/)(__MACOSX/|\.[^./]|~\$|Thumbs\.db$|desktop\.ini$)")
_NO_DATA = re.compile(
    r"\.(pdf|docx?|pptx?|md|html?|png|jpe?g|gif)$|(^|/)(readme|licen[cs]e)[^/]*$", re.IGNORECASE
)


@dataclass(frozen=True)
class Upload:
    """`most_bytes` limits what a compressed file may grow to.

    Readers add to `notes` what they took and what they passed over, for the caller to show.
    `expected_names` help to tell a legacy code page. `archive` is the zip that this came in.
    """

    name: str
    data: bytes
    most_bytes: int = 40_000_000
    notes: list[Message] = field(default_factory=list, compare=False)
    expected_names: tuple[str, ...] = ()
    archive: "Upload | None" = field(default=None, compare=False, repr=False)

    @classmethod
    def from_path(cls, path: Path, most_bytes: int = 2_000_000_000) -> "Upload":
        try:
            return cls(path.name, path.read_bytes(), most_bytes)
        except OSError as error:
            raise InputError(
                "%(file)s cannot be opened: %(reason)s.", file=str(path), reason=error.strerror
            ) from None

    def error(self, reason: Message) -> InputError:
        return InputError("%(file)s: %(reason)s", field="file", file=self.name, reason=reason)

    def note(self, fact: Message, place: str | Message = "") -> None:
        note = Message("%(file)s: %(reason)s", file=place or self.name, reason=fact)
        if str(note) not in map(str, self.notes):
            self.notes.append(note)

    def note_for_all(self, fact: Message) -> None:
        """What is likely to hold for each file of a zip is said of the zip."""
        (self.archive or self).note(fact)

    def could_both_be(self, name: str, first: str, second: str) -> InputError:
        reason = Message(
            "The columns “%(first)s” and “%(second)s” could both be %(name)s. Remove one.",
            first=first,
            second=second,
            name=name,
        )
        if first == second:
            reason = Message(
                "Several columns are called “%(title)s”. Give each its own title, in one row.",
                title=first,
            )
        return self.error(reason)

    def too_large(self) -> InputError:
        if self.archive:
            return self.archive.too_large()
        limit = f"{self.most_bytes / 1e6:g}"
        return self.error(Message("Unpacked, it is larger than %(limit)s MB.", limit=limit))

    @property
    def is_gzipped(self) -> bool:
        return self.data.startswith(b"\x1f\x8b")

    def unpacked(self) -> bytes:
        if not self.is_gzipped:
            return self.data
        data = BytesIO()
        data.writelines(self.pieces())
        return data.getvalue()

    def pieces(self) -> Iterator[bytes]:
        """Unpacked, without holding all of it."""
        source, size = BytesIO(self.data), 0
        try:
            with GzipFile(fileobj=source) if self.is_gzipped else source as file:
                while piece := file.read(_PIECE_BYTES):
                    if self.is_gzipped and (size := size + len(piece)) > self.most_bytes:
                        raise self.too_large()
                    yield piece
        except (BadGzipFile, EOFError, zlib.error):
            raise self.error(Message("The file is damaged.")) from None

    def head(self) -> bytes:
        return next(self.pieces(), b"")

    def text(self) -> str:
        data = self.unpacked()
        return data.decode(self.encoding_of(data))

    def encoding_of(self, data: bytes) -> str:
        if encoding := encoding_of(data, self.expected_names):
            return encoding
        raise self.error(
            Message(
                "This is not a text file in UTF-8, UTF-16 or Shift_JIS. "
                "If it is in another code page, save it as UTF-8."
            )
        )

    def members(self) -> list["Upload"]:
        """The files in a zip, in the order of their names. Any other file is its only member."""
        if self.archive or not self.data.startswith(ZIP_MARK):
            return [self]
        try:
            with ZipFile(BytesIO(self.data)) as archive:
                is_document = not _DOCUMENT_PARTS.isdisjoint(archive.namelist())
                return [self] if is_document else self._unzipped(archive)
        except InputError:
            raise
        except (BadZipFile, EOFError, zlib.error, OSError, ValueError, OverflowError):
            raise self.error(Message("The file is damaged.")) from None
        except RuntimeError:
            reason = Message("The zip has a password or an unusual compression. Unpack it first.")
            raise self.error(reason) from None

    def _unzipped(self, archive: ZipFile) -> list["Upload"]:
        entries = sorted(
            (each for each in archive.infolist() if not _LITTER.search(each.filename)),
            key=_name_of,
        )
        if len(entries) > _MOST_MEMBERS or any(
            e.filename.lower().endswith(".zip") for e in entries
        ):
            reason = Message("A zip may hold %(limit)s files, and no zips.", limit=_MOST_MEMBERS)
            raise self.error(reason)
        if unread := [
            _name_of(e) for e in entries if _NO_DATA.search(e.filename) or not e.file_size
        ]:
            self.note(Message("Files passed over: %(names)s.", names=listed(unread)))
        entries = [each for each in entries if _name_of(each) not in unread]
        if not entries:
            raise self.error(Message("The file is empty."))
        if (size := sum(each.file_size for each in entries)) > self.most_bytes:
            raise self.too_large()
        return [
            replace(
                self,
                name=f"{self.name}/{_name_of(each)}",
                data=_content(archive, each),
                # Members may be packed themselves, so each gets only its share of the limit.
                most_bytes=self.most_bytes * each.file_size // size,
                archive=self,
            )
            for each in entries
        ]


def _content(archive: ZipFile, entry: ZipInfo) -> bytes:
    if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        # Other methods are unpacked without a bound, whatever size the entry claims.
        raise NotImplementedError
    with archive.open(entry) as file:
        return file.read(entry.file_size)


def _name_of(entry: ZipInfo) -> str:
    """Windows writes names in its own code page, without saying so."""
    if entry.flag_bits & _NAMED_IN_UTF8:
        return entry.filename
    name = entry.filename.encode("cp437", "replace")
    return name.decode(encoding_of(name) or "cp437")
