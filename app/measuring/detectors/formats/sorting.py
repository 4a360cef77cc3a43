"""Any mixture of detector files, told apart by their content."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice

from app.base.files.reader import Column, Progress, missing_columns
from app.base.files.sheets import sheets_of
from app.base.files.spelling import listed
from app.base.files.upload import Upload
from app.measuring.detectors.formats import segments, stations, titles
from app.measuring.detectors.formats.datex.publications import Publications
from app.measuring.detectors.formats.datex.stream import is_xml
from app.measuring.detectors.formats.headed import read_headed
from app.measuring.detectors.formats.heads import Head, header_in, heads_of, unknown_titles
from app.measuring.detectors.formats.layouts import Layout, layout_of
from app.measuring.detectors.formats.listed import Listed
from app.measuring.detectors.formats.locating import check_code_pages
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.pems import is_pems, read_pems
from app.measuring.detectors.formats.rows import Rows
from app.measuring.detectors.formats.tdcs import is_tdcs, read_tdcs
from app.measuring.detectors.formats.webtris import webtris_rows
from app.measuring.detectors.formats.webtris_files import Reports, webtris_columns
from models.errors import Message

Reader = Callable[[], list[Rows]]


def is_json(upload: Upload) -> bool:
    start = upload.head()[:200].replace(b"\0", b"")
    return re.match(rb"[\s\xef\xbb\xbf\xff\xfe]*(\[\s*)?\{", start) is not None


def members_of(uploads: Sequence[Upload]) -> list[Upload]:
    """With zips unpacked, and without copies."""
    different: dict[tuple[bytes, str], Upload] = {}
    for member in _unzipped(uploads):
        # The same rows may be another day's, where only the file's name has the date.
        key = member.data, "".join(re.findall(r"\d{4}\D?\d\d?\D?\d\d?", member.name))
        if (first := different.setdefault(key, member)) is not member:
            member.note(Message("It was passed over as a copy of %(file)s.", file=first.name))
    return list(different.values())


def _unzipped(uploads: Sequence[Upload]) -> Iterator[Upload]:
    """All their files are held at once, so zips share one limit."""
    held = 0
    for upload in uploads:
        members = upload.members()
        if members[0].archive:
            if (held := held + sum(len(member.data) for member in members)) > upload.most_bytes:
                raise upload.too_large()
            names = listed((each.name.removeprefix(f"{upload.name}/") for each in members), 4)
            upload.note(Message("Files in it: %(names)s.", names=names))
        yield from members


@dataclass
class Sorter:
    """Station files and segment tables are read first, wherever they stand in the list."""

    options: ReadOptions
    listed: Listed
    progress: Progress | None
    _reports: Reports = field(default_factory=Reports)
    _roads: dict[str, str] = field(default_factory=dict)
    _lists: list[tuple[Upload, Sequence[Column] | None]] = field(default_factory=list)
    _used: set[str] = field(default_factory=set)

    def readers(self, uploads: Sequence[Upload]) -> Iterator[Reader]:
        """One for each table of readings, one for all of WebTRIS, and one for all of DATEX II."""
        members = members_of(uploads)
        found = [self._sort(member) for member in members if not is_xml(member)]
        stations.add_stations(
            self.listed, self._lists, self.options, used=self._used, roads=self._roads
        )
        yield from filter(None, found)
        if self._reports.rows:
            yield lambda: [webtris_rows(self._reports, self.options, self.listed)]
        yield partial(self._datex, list(filter(is_xml, members)))

    def _sort(self, upload: Upload) -> Reader | None:
        if is_json(upload):
            self._reports.add_json(upload)
            return None
        heads = heads_of(upload)
        if any(is_pems(row) for head in heads for row in head):
            self._used.add("station")
            return partial(self._pems, upload)
        if any(is_tdcs(row) for head in heads for row in head[:1]):
            return lambda: [read_tdcs(s, self.options, self.progress) for s in sheets_of(upload)]
        if columns := webtris_columns(heads):
            return partial(self._webtris, upload, columns)
        if layout := layout_of(heads):
            self._used |= layout.header.names
            others = [head for head in heads if len(heads) > 1 and not layout_of([head])]
            if "position" not in layout.header.names:
                self._add_list(upload, others)
        if layout and layout.is_placed and not layout.wide:
            return partial(self._table, upload, layout)
        if layout or not self._add_list(upload, heads):
            return partial(self._wide_table, upload, heads)
        return None

    def _add_list(self, upload: Upload, heads: Sequence[Head]) -> bool:
        if columns := stations.station_columns(heads):
            self._lists.append((upload, columns))
        elif columns := segments.segment_columns(heads):
            self.listed.segments += segments.read_segments(upload, columns, self.options)
        elif header_in(heads, stations.ROADS):
            self._roads |= stations.read_roads(upload)
        else:
            return False
        return True

    def _table(self, upload: Upload, layout: Layout) -> list[Rows]:
        table, names = layout.read(upload, self.progress)
        return [read_headed(table, names, self.options, self.listed)]

    def _wide_table(self, upload: Upload, heads: Sequence[Head]) -> list[Rows]:
        """Its titles may be the names of stations, which are known only now."""
        if not (layout := layout_of(heads, self.listed.posts)):
            unknown = [
                title for head in heads[:1] for title in unknown_titles(head, titles.READINGS)
            ]
            raise missing_columns(upload, [titles.SPEED.name], unknown)
        # A station's name begins or ends its titles.
        cuts = [(t, at) for t in layout.header.unread for at in re.finditer("[ _(]|$", t[:64])]
        names = {name for t, at in cuts for name in (t[: at.start()], t[at.end() :])}
        check_code_pages(upload, names, self.listed.posts)
        return self._table(upload, layout)

    def _pems(self, upload: Upload) -> list[Rows]:
        found = []
        for sheet in sheets_of(upload):
            head = list(islice(sheet.rows, 100))
            if any(map(is_pems, head)):
                whole = replace(sheet, rows=chain(head, sheet.rows))
                found.append(read_pems(whole, self.options, self.listed, self.progress))
            elif any(map(any, head)):
                upload.note(
                    Message("It has no PeMS rows, and was passed over."), sheet.source.place
                )
        return found

    def _webtris(self, upload: Upload, columns: Sequence[Column]) -> list[Rows]:
        self._reports.add_table(upload, columns, self.options, self.listed, self.progress)
        return []

    def _datex(self, uploads: list[Upload]) -> list[Rows]:
        publications = Publications(self.listed)
        for upload in uploads:
            publications.add(upload, self.progress)
        return list(publications.rows(self.options))
