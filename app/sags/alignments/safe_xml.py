"""XML in any encoding and namespace, without entities."""

import re
from contextlib import suppress
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import XMLParser

from app.base.files.numbers import parse_number
from app.base.files.spelling import BadCell, tidy
from app.base.files.upload import Upload
from models.errors import InputError, Message

_DECLARED = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.-]{1,40})")
_DECLARATION = re.compile(r"\A[\s\ufeff]*<\?xml[^>]*>")
# Terrain makes up most of a large export.
_SKIPPED = {"Surfaces", "CgPoints", "CrossSects", "Parcels", "PipeNetworks", "Survey", "Feature"}
_MOST_ELEMENTS, _MOST_DEPTH = 1_000_000, 100
_LARGEST = 1e12


def is_xml(upload: Upload) -> bool:
    return upload.unpacked()[:4096].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")


def parse_xml(upload: Upload) -> Element:
    """Tags lose their namespace."""
    parser = XMLParser(target=_Builder(upload))
    try:
        parser.feed(_DECLARATION.sub("", _decoded(upload)))
        root: Element = parser.close()
    except DefusedXmlException:
        raise upload.error(Message("XML with entities is not accepted.")) from None
    except ParseError as error:
        reason = Message("The XML is broken near line %(line)s.", line=error.position[0])
        raise upload.error(reason) from None
    return root


def number_in(text: str, element: Element) -> float:
    """A comma can only be the decimal mark of an exporter's locale."""
    with suppress(BadCell):
        number = parse_number(tidy(text), "." if "." in text else ",")
        if abs(number) <= _LARGEST:
            return number
    raise InputError(
        "In %(element)s, “%(text)s” is not a usable number.", element=element.tag, text=text[:40]
    )


def attribute(element: Element, name: str) -> float | None:
    """None if it is absent, or is the INF of a straight."""
    text = element.get(name, "").strip()
    return None if text.lstrip("+-").upper() in ("", "INF") else number_in(text, element)


def _decoded(upload: Upload) -> str:
    """Expat reads no Shift_JIS, and an editor may have saved the file against its declaration."""
    data = upload.unpacked()
    if declared := _DECLARED.match(data):
        name = declared[1].decode().lower().replace("_", "-")
        name = "cp932" if name in ("shift-jis", "sjis", "windows-31j") else name
        is_plausible = name.startswith(("iso", "windows", "cp", "euc", "gb", "big5", "koi", "lat"))
        for encoding in ["utf-8"] * ("2022" not in name) + [name] * is_plausible:
            with suppress(UnicodeError, LookupError):
                return data.decode(encoding)
    return upload.text()


class _Builder:
    def __init__(self, upload: Upload) -> None:
        self._upload, self._tree = upload, TreeBuilder()
        self._count = self._depth = self._skipping = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition("}")[2]
        self._depth += 1
        if self._skipping or (name in _SKIPPED and self._depth > 1):
            self._skipping += 1
        else:
            self._count += 1
            self._tree.start(name, attributes)
        if self._count > _MOST_ELEMENTS or self._depth > _MOST_DEPTH:
            raise self._upload.error(Message("The XML has too many elements, or nests too deep."))

    def end(self, tag: str) -> None:
        self._depth -= 1
        if self._skipping:
            self._skipping -= 1
        else:
            self._tree.end(tag.rpartition("}")[2])

    def data(self, text: str) -> None:
        if not self._skipping:
            self._tree.data(text)

    def close(self) -> Element:
        return self._tree.close()
