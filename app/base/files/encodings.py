"""Which encoding a text file is in."""

import codecs
import re
from collections.abc import Collection
from contextlib import suppress
from itertools import product

from app.base.files.spelling import tidy

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
CODE_PAGES = {
    "cp932": "Shift_JIS", "euc_jp": "EUC-JP", "gbk": "GBK", "cp949": "CP949", "cp950": "Big5",
    "cp1252": "Windows-1252", "cp1250": "Windows-1250", "cp1251": "Windows-1251",
    "cp1253": "Windows-1253", "cp1254": "Windows-1254", "cp1255": "Windows-1255",
    "cp1256": "Windows-1256", "cp1257": "Windows-1257", "cp874": "Windows-874",
    "koi8_r": "KOI8-R", "cp866": "CP866", "cp850": "CP850", "mac_roman": "Mac Roman",
}  # fmt: skip
_SAMPLE_BYTES = 65_536
_JAPANESE = re.compile(r"[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]{2}|[0-9][年月日時分]")


def encoding_of(data: bytes, names: Collection[str] = ()) -> str | None:
    """What the file marks, or else the first likely encoding in which all of it makes sense.

    A general detector guesses badly from the few words in a table of numbers. But a code page
    in which the file spells some of the `names` that it is expected to hold is the right one.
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
        likely = [*_japanese_encodings(sample), "cp1252", "cp932"]
        candidates = ["utf-8", *_spelling(names, sample, likely), *likely]
    return next((encoding for encoding in candidates if _is_text(data, encoding)), None)


def looks_garbled(data: bytes, encoding: str) -> bool:
    """Whether a guessed code page gives words unlike those of its languages."""
    text = data[:_SAMPLE_BYTES].decode(encoding, "ignore")
    if encoding == "cp1252":
        return bool(
            re.search(r"[\xa1-\xff]{3}|[A-Za-zÀ-ÿ][£¥³¹¼¾¿Ÿ‚„†‡”][a-zà-ÿ]|[£¥Œ¯][a-zà-ÿ]{2}", text)
        )
    if encoding not in ("cp932", "euc_jp") or len(re.findall("[ぁ-んァ-ン]", text)) > 1:
        return False
    if not _JAPANESE.search(text) and re.search(r"[A-Za-z][^\0-~][a-z]|[a-z][^\0-~]", text):
        # An accent of a DOS or Mac code page makes a lone kanji in a Latin word.
        return True
    # Chinese and Korean make likely kanji in EUC-JP. In Shift_JIS they make rare ones.
    letters = [char.encode("cp932", "replace") for char in text if not char.isascii()]
    return encoding == "euc_jp" or 2 * sum(each[0] > 0x98 for each in letters) > len(letters)


def garblings(name: str) -> set[str]:
    """What a name turns into when it is saved in one code page, and read in a likelier one."""
    found = set()
    for saved, guessed in product(CODE_PAGES, ("cp1252", "cp932", "euc_jp")):
        with suppress(UnicodeError):
            found.add(tidy(name.encode(saved).decode(guessed)))
    return found - {name}


def _is_mostly_utf8(sample: bytes) -> bool:
    text = sample.decode(errors="replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken > 3 * broken


def _japanese_encodings(sample: bytes) -> list[str]:
    """Western accents can be valid Shift_JIS too, but seldom make Japanese words."""
    if sample.isascii():
        return []
    words = {e: len(_JAPANESE.findall(sample.decode(e, "replace"))) for e in ("cp932", "euc_jp")}
    return sorted((encoding for encoding in words if words[encoding]), key=lambda e: -words[e])


def _spelling(names: Collection[str], sample: bytes, likely: list[str]) -> list[str]:
    """The code pages that spell any of the names, those that spell the most first."""
    telling = {name.casefold() for name in names if len(name) > 1 and not name.isascii()}
    if not telling or sample.isascii():
        return []
    texts = {page: sample.decode(page, "replace").casefold() for page in (*likely, *CODE_PAGES)}
    found = {page: sum(name in text for name in telling) for page, text in texts.items()}
    return sorted((page for page in found if found[page]), key=lambda page: -found[page])


def _is_text(data: bytes, encoding: str) -> bool:
    decoder, view = codecs.getincrementaldecoder(encoding)(), memoryview(data)
    try:
        pieces = (decoder.decode(view[at : at + (1 << 20)]) for at in range(0, len(data), 1 << 20))
        return not any("\0" in piece for piece in pieces) and "\0" not in decoder.decode(b"", True)
    except UnicodeError:
        return False
