"""Gathers all the DATEX II files, since a site's record may come after its measurements."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

import numpy as np

from app.base.files.reader import Progress
from app.base.files.spelling import BadCell
from app.base.files.upload import Upload
from app.measuring.detectors.formats.datex import sites
from app.measuring.detectors.formats.datex.measurements import Measured, measured_at
from app.measuring.detectors.formats.datex.stream import parts_of, text_at
from app.measuring.detectors.formats.datex.totals import traffic_at
from app.measuring.detectors.formats.listed import Listed, Meaning, plain
from app.measuring.detectors.formats.locating import on_one_carriageway, part_of
from app.measuring.detectors.formats.notes import listing
from app.measuring.detectors.formats.options import STAMP_SHARES, ReadOptions
from app.measuring.detectors.formats.rows import Columns, Rows, seconds_of
from models.errors import Message

# Each publisher's period in seconds, and where in it the stamp is.
_CUSTOMS = dict.fromkeys([*sites.DUTCH_PUBLISHERS, "NTIS"], (60, "start")) | {"TIPI": (360, "end")}
_SITES_A_REPORT = 1000


def asks_for_site_table(message: Message) -> bool:
    """Whether a note or a refusal says that a site's record is missing or out of date."""
    inner = (value for value in message.values.values() if isinstance(value, Message))
    own = (note(set()).template for note in (_unread_note, _customary_note, _outdated_note))
    return message.template in own or any(map(asks_for_site_table, inner))


@dataclass
class Publications:
    """Only sites that the station table lists are kept. Their records are added to `listed`."""

    listed: Listed
    measured: list[Measured] = field(default_factory=list)
    passed_over: int = 0
    source: Upload | None = None
    # An import may span several versions of a site, with a table for each.
    _records: dict[tuple[str, str], sites.Record] = field(default_factory=dict)

    def add(self, upload: Upload, progress: Progress | None) -> None:
        seen, publisher, has_sites = 0, "", False

        def is_wanted(tag: str, name: str | None) -> bool:
            nonlocal has_sites
            if tag in sites.SITE_TAGS:
                has_sites = True
                return plain(name or "") in self.listed.posts
            return tag in ("siteMeasurements", "publicationCreator")

        for part in parts_of(upload, is_wanted):
            if part.tag == "publicationCreator":
                publisher = text_at(part, "nationalIdentifier").upper()
            elif part.tag in sites.SITE_TAGS:
                site, stored = plain(part.attrib["id"]), sites.record_in(part)
                self.listed.sites[site] = stored
                self._records[site, sites.version_of(part)] = sites.Record.of(stored)
            else:
                self._add_measured(upload, publisher, part)
                if (seen := seen + 1) % _SITES_A_REPORT == 0 and progress:
                    progress(_SITES_A_REPORT)
        if not (seen or has_sites):
            raise upload.error(Message("This XML has no DATEX II measurements or sites."))

    def rows(self, options: ReadOptions) -> Iterator[Rows]:
        if self.source is None:
            return
        if not self.measured:
            raise self.source.error(
                Message("None of its sites is in the station table, which needs station and km.")
            )
        groups = defaultdict[tuple[int | None, str | None], list[tuple[float, ...]]](list)
        unread, customary, outdated = set(), set(), set()
        names = sorted({each.site for each in self.measured})
        left_out, side = on_one_carriageway(self.source, names, self.listed, options)
        latest = {name: sites.Record.of(self.listed.sites.get(name, [])) for name in names}
        numbers = {name: number for number, name in enumerate(names)}
        # A site that counts one lane is a part of its station, like any detector.
        parts = [part_of(name, self.listed.station(name)) for name in names]
        for each in (each for each in self.measured if each.site not in left_out):
            record = self._records.get((each.site, each.version), latest[each.site])
            meanings: list[Meaning] | None = record.meanings
            if not record.describes(each.version):
                meanings = None
                outdated.add(each.site)
            if not meanings and each.values:
                meanings = sites.customary_meanings(each.publisher, each.values)
                customary |= {each.site} if any(m.lane for m in meanings or []) else set()
            if not (meanings and (traffic := traffic_at(each.values, meanings))):
                unread.add(each.site)
                continue
            period_s, stamp = _CUSTOMS.get(each.publisher, (None, None))
            period_s = each.period_s or (record.meanings or meanings)[0].period_s or period_s
            time = seconds_of(each.time), each.time.tzinfo is not None
            group = groups[period_s, options.stamps or each.stamp or stamp]
            group.append((*time, self.listed.posts[each.site], numbers[each.site], *traffic))
        if not groups:
            raise self.source.error(_unread_note(unread))
        for note in self._notes(unread, customary - unread, outdated):
            self.source.note(note)
        for (period_s, stamp), group in groups.items():
            clock_s, is_utc, km, part, flow, speed = np.array(group, dtype=float).T
            columns = Columns(
                clock_s.astype(np.intp), is_utc.astype(bool), km, part.astype(np.intp), flow, speed
            )
            share = STAMP_SHARES[stamp or "start"]
            yield Rows(self.source, columns, 3600, period_s, share, side, parts=parts)

    def _add_measured(self, upload: Upload, publisher: str, part: Element) -> None:
        reference, self.source = part.find("measurementSiteReference"), upload
        if reference is None or (site := plain(reference.get("id", ""))) not in self.listed.posts:
            self.passed_over += 1
            return
        try:
            self.measured.append(measured_at(site, sites.version_of(reference), publisher, part))
        except BadCell as bad:
            reason = Message("Site %(site)s: %(reason)s", site=site, reason=bad.message)
            raise upload.error(reason) from None

    def _notes(self, unread: set[str], customary: set[str], outdated: set[str]) -> list[Message]:
        flagged = sum(each.flagged for each in self.measured)
        notes = (
            self.passed_over
            and Message(
                "Measurements of sites that the station table lacks were passed over: %(count)s.",
                count=self.passed_over,
            ),
            flagged and Message("Faulty values were left out: %(count)s.", count=flagged),
            unread and _unread_note(unread),
            outdated and _outdated_note(outdated),
            customary and _customary_note(customary),
        )
        return [note for note in notes if isinstance(note, Message)]


def _unread_note(names: set[str]) -> Message:
    return Message(
        "These sites could not be read without a record that fits their values: %(names)s. "
        "Add the current DATEX II site table.",
        names=listing(names),
    )


def _outdated_note(names: set[str]) -> Message:
    return Message(
        "The records of these sites are of another version, and were not used: %(names)s.",
        names=listing(names),
    )


def _customary_note(names: set[str]) -> Message:
    return Message(
        "Sites without a record were read by their publisher’s usual order of lanes "
        "and classes: %(count)s. Add the DATEX II site table to be sure.",
        count=len(names),
    )
