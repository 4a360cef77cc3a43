"""The parts of a large XML file that are wanted, one at a time, without prefixes or entities."""

import re
from collections.abc import Callable, Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from app.base.files.upload import Upload
from models.errors import InputError, Message

_MOST_DEPTH, _MOST_NAMES, _MOST_ELEMENTS = 100, 5000, 50_000
_MOST_BYTES_OF_A_PART = 5_000_000
_WEB_PAGE = re.compile(
    rb"[^<]*(<(\?|!--)[^>]*>\s*)*<(!doctype\s+html|html|head|body|meta|title|script|h1)[\s>]",
    re.IGNORECASE,
)

IsWanted = Callable[[str, str | None], bool]


def is_xml(upload: Upload) -> bool:
    return upload.head().lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")


def parts_of(upload: Upload, is_wanted: IsWanted) -> Iterator[Element]:
    """`is_wanted` is given each element's name and `id`. Namespaces need not be declared."""
    if _WEB_PAGE.match(upload.head()[:2000]):
        raise upload.error(
            Message("This is a web page, not data. Check the address, and whether it needs a key.")
        )
    parser, handler = DefusedExpatParser(forbid_dtd=True), _Parts(upload, is_wanted)
    parser.setContentHandler(handler)
    try:
        for number, piece in enumerate(upload.pieces()):
            parser.feed(piece if number else piece.lstrip(b" \t\r\n"))
            handler.pending_bytes += len(piece)
            if handler.pending_bytes > _MOST_BYTES_OF_A_PART:
                raise handler.too_much()
            yield from handler.finished
            handler.finished.clear()
        parser.close()
        yield from handler.finished
    except DefusedXmlException:
        reason = Message("This XML has a document type (DOCTYPE), so it is not read as DATEX II.")
        raise upload.error(reason) from None
    except SAXParseException as error:
        reason = Message("The XML is broken near line %(line)s.", line=error.getLineNumber())
        raise upload.error(reason) from None
    except InputError:
        raise
    except (LookupError, ValueError):
        raise upload.error(Message("Save this XML file as UTF-8.")) from None


def text_at(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def words_in(element: Element | None) -> str:
    return "" if element is None else " ".join(" ".join(element.itertext()).split())


class _Parts(ContentHandler):
    def __init__(self, upload: Upload, is_wanted: IsWanted) -> None:
        super().__init__()
        self._upload, self._is_wanted = upload, is_wanted
        self._tree: TreeBuilder | None = None
        self._depth = self._top = self._elements = self.pending_bytes = 0
        self._names: dict[str, str] = {}
        self.finished: list[Element] = []

    def too_much(self) -> Exception:
        return self._upload.error(Message("The XML has too many elements, or nests too deep."))

    def startElement(self, name: str, attrs: AttributesImpl) -> None:  # noqa: N802
        tag, self._depth = self._plain(name), self._depth + 1
        attributes = {self._plain(key): value for key, value in attrs.items()}
        if self._tree is None:
            self._elements = self.pending_bytes = 0
            if self._is_wanted(tag, attributes.get("id")):
                self._tree, self._top = TreeBuilder(), self._depth
        if self._tree is not None:
            self._tree.start(tag, attributes)
            self._elements += 1
        if self._depth > _MOST_DEPTH or self._elements > _MOST_ELEMENTS:
            raise self.too_much()

    def endElement(self, name: str) -> None:  # noqa: N802
        if self._tree is not None:
            self._tree.end(self._names[name])
            if self._depth == self._top:
                self.finished.append(self._tree.close())
                self._tree = None
        self._depth -= 1

    def characters(self, content: str) -> None:
        if self._tree is not None:
            self._tree.data(content)

    def _plain(self, name: str) -> str:
        if name not in self._names:
            if len(self._names) >= _MOST_NAMES:
                raise self.too_much()
            self._names[name] = name.rpartition(":")[2]
        return self._names[name]
