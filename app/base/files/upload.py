"""A user's file, unpacked and decoded."""

import codecs
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from gzip import BadGzipFile, GzipFile
from io import BytesIO
from pathlib import Path

from models.errors import InputError, Message

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_PIECE_BYTES = 1 << 18
_SAMPLE_BYTES = 65_536
_JAPANESE = re.compile(r"[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]{2}|[0-9][年月日時分]")


@dataclass(frozen=True)
class Upload:
    """`most_bytes` limits what a compressed file may grow to.

    Readers add to `notes` what they took and what they passed over, for the caller to show.
    """

    name: str
    data: bytes
    most_bytes: int = 40_000_000
    notes: list[Message] = field(default_factory=list, compare=False)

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

    def note(self, fact: Message) -> None:
        note = Message("%(file)s: %(reason)s", file=self.name, reason=fact)
        if note not in self.notes:
            self.notes.append(note)

    def too_large(self) -> InputError:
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
        """What the file marks, or else the first likely encoding in which all of it makes sense.

        A general detector guesses badly from the few words in a table of numbers.
        """
        marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
        sample = data[:_SAMPLE_BYTES]
        if marked:
            candidates = [marked]
        elif b"\0" in sample:
            zeros_second = sample[1::2].count(0) > sample[::2].count(0)
            candidates = ["utf-16-le" if zeros_second else "utf-16-be"]
            candidates *= sample.count(0) > len(sample) / 8
        elif _is_mostly_utf8(sample):
            # With a stray byte, another encoding would fit, and garble every name.
            candidates = ["utf-8"]
        else:
            candidates = ["utf-8", *_japanese_encodings(sample), "cp1252", "cp932"]
        for encoding in candidates:
            if _is_text(data, encoding):
                return encoding
        raise self.error(Message("This is not a text file in UTF-8, UTF-16 or Shift_JIS."))


def _is_mostly_utf8(sample: bytes) -> bool:
    text = sample.decode(errors="replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken > 3 * broken


def _japanese_encodings(sample: bytes) -> list[str]:
    """Western accents can be valid Shift_JIS too, but seldom make Japanese words."""
    words = {e: len(_JAPANESE.findall(sample.decode(e, "replace"))) for e in ("cp932", "euc_jp")}
    return sorted((encoding for encoding in words if words[encoding]), key=lambda e: -words[e])


def _is_text(data: bytes, encoding: str) -> bool:
    decoder, view = codecs.getincrementaldecoder(encoding)(), memoryview(data)
    try:
        pieces = (decoder.decode(view[at : at + (1 << 20)]) for at in range(0, len(data), 1 << 20))
        return not any("\0" in piece for piece in pieces) and "\0" not in decoder.decode(b"", True)
    except UnicodeError:
        return False
