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
from app.measuring.detectors.formats.listed import Listed, plain
from app.measuring.detectors.formats.locating import on_one_carriageway, part_of
from app.measuring.detectors.formats.notes import listing
from app.measuring.detectors.formats.options import STAMP_SHARES, ReadOptions
from app.measuring.detectors.formats.rows import Columns, Rows, seconds_of
from models.errors import Message

# Each publisher's period in seconds, and where in it the stamp is.
_CUSTOMS = {"NLNDW": (60, "start"), "NTIS": (60, "start"), "TIPI": (360, "end")}
_SITES_A_REPORT = 1000


@dataclass
class Publications:
    """Only sites that the station table lists are kept. Their records are added to `listed`."""

    listed: Listed
    measured: list[Measured] = field(default_factory=list)
    passed_over: int = 0
    source: Upload | None = None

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
                self.listed.sites[plain(part.attrib["id"])] = sites.meanings_in(part)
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
        unread, customary = set(), set()
        names = sorted({each.site for each in self.measured})
        left_out, side = on_one_carriageway(self.source, names, self.listed, options)
        numbers = {name: number for number, name in enumerate(names)}
        # A site that counts one lane is a part of its station, like any detector.
        parts = [part_of(name, self.listed.station(name)) for name in names]
        for each in (each for each in self.measured if each.site not in left_out):
            if not (meanings := self.listed.sites.get(each.site)) and each.values:
                meanings = sites.customary_meanings(each.publisher, each.values)
                customary |= {each.site} if any(m.lane for m in meanings or []) else set()
            if not (meanings and (traffic := traffic_at(each.values, meanings))):
                unread.add(each.site)
                continue
            period_s, stamp = _CUSTOMS.get(each.publisher, (None, None))
            period_s = each.period_s or meanings[0].period_s or period_s
            time = seconds_of(each.time), each.time.tzinfo is not None
            group = groups[period_s, options.stamps or each.stamp or stamp]
            group.append((*time, self.listed.posts[each.site], numbers[each.site], *traffic))
        if not groups:
            raise self.source.error(_unread_note(unread))
        for note in self._notes(unread, customary - unread):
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
        site = "" if reference is None else plain(reference.get("id", ""))
        if site not in self.listed.posts:
            self.passed_over += 1
            return
        try:
            self.measured.append(measured_at(site, publisher, part))
        except BadCell as bad:
            reason = Message("Site %(site)s: %(reason)s", site=site, reason=bad.message)
            raise upload.error(reason) from None

    def _notes(self, unread: set[str], customary: set[str]) -> list[Message]:
        flagged = sum(each.flagged for each in self.measured)
        notes = (
            self.passed_over
            and Message(
                "Measurements of sites that the station table lacks were passed over: %(count)s.",
                count=self.passed_over,
            ),
            flagged and Message("Faulty values were left out: %(count)s.", count=flagged),
            unread and _unread_note(unread),
            customary
            and Message(
                "Sites without a record were read by their publisher’s usual order of lanes "
                "and classes: %(count)s. Add the DATEX II site table to be sure.",
                count=len(customary),
            ),
        )
        return [note for note in notes if isinstance(note, Message)]


def _unread_note(names: set[str]) -> Message:
    return Message(
        "These sites could not be read without a record that fits their values: %(names)s. "
        "Add the current DATEX II site table.",
        names=listing(names),
    )
