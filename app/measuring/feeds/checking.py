"""From rows to a batch of the good readings, with an account of the others."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from app.measuring.detectors.formats.listed import unknown
from app.measuring.detectors.formats.notes import listing
from app.measuring.detectors.formats.placing import distinct, interval_of, keys_of
from app.measuring.detectors.formats.pooling import all_lanes
from app.measuring.detectors.formats.rows import Columns, Rows
from app.measuring.detectors.recent import Batch, Freshness
from app.measuring.detectors.store import check_fits
from app.measuring.feeds.limits import CLOCK_SKEW, MOST_HOURS, MOST_READINGS, too_much
from app.measuring.feeds.local_times import utc_seconds
from app.measuring.feeds.target import Target
from models.arrays import Indices, Mask, Series
from models.detectors.readings import FASTEST_KMH, MOST_VPH
from models.errors import InputError, Message

_USUAL_INTERVAL_S = 300
_TIMES_THAT_SHOW_AN_INTERVAL = 4
_FARTHEST_MOVE_KM = 0.2


@dataclass
class Account:
    """`faults` has a line for each kind of fault, which names the first row that has it."""

    target: Target
    passed_over: int = 0
    faults: list[Message] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)

    def add(self, count: int, reason: Message) -> None:
        line = Message("%(reason)s Rows like this: %(count)s.", reason=reason, count=count)
        self.faults.append(line if count > 1 else reason)

    def blame(self, is_bad: Mask, columns: Columns, reason: Message) -> None:
        if is_bad.any():
            first = is_bad.argmax()
            named = Message(
                "The reading of %(time)s at %(km)s km: %(reason)s",
                time=self.target.moment(columns.clock_s[first]).isoformat(),
                km=round(float(columns.km[first]), 3),
                reason=reason,
            )
            self.add(int(is_bad.sum()), named)

    def without(self, is_bad: Mask, columns: Columns) -> Columns:
        """A station's lanes count as one reading."""
        if is_bad.any():
            self.passed_over += len(np.unique(_cells(columns)[is_bad]))
        if is_bad.all():
            raise self.refusal()
        return columns.where(~is_bad)

    def refusal(self) -> InputError:
        return InputError("%(reason)s", field="readings", reason=self.faults[-1])


def batch_of(
    files: Sequence[Rows], target: Target, freshness: Callable[[], Freshness]
) -> tuple[Batch, Account]:
    """It is refused if it has no good reading."""
    if sum(len(rows.columns.km) for rows in files) > MOST_READINGS:
        raise too_much()
    account = Account(target)
    if unlisted := sum((rows.unlisted for rows in files), Counter[str]()):
        account.add(unlisted.total(), unknown(min(unlisted)))
        account.passed_over = unlisted.total()
    if not (files := [rows for rows in files if len(rows.columns.km)]):
        raise (
            account.refusal()
            if unlisted
            else InputError("There are no rows of data.", field="file")
        )
    intervals_s = [_interval_s(rows, target) for rows in files]
    parts, skipped = zip(
        *(_in_units(*each, target, freshness) for each in zip(files, intervals_s, strict=True)),
        strict=True,
    )
    columns = Columns.joined(parts)
    reason = Message("A clock change skips its local time.")
    account.blame(is_skipped := np.concatenate(skipped), columns, reason)
    columns = _in_the_past(_placed(account.without(is_skipped, columns), account), account)
    if len(np.unique(columns.clock_s // 3600)) > MOST_HOURS:
        raise too_much()
    return _all_lanes(_possible(columns, account), min(intervals_s)), account


def _interval_s(rows: Rows, target: Target) -> int:
    """A few times may lie further apart than the set's interval, since batches are partial."""
    shown_s = interval_of(rows.columns)
    if target.step_min is None or target.interval_s is None:
        counted_s = rows.flow_per_s if rows.flow_per_s != 3600 else None
        return min(rows.interval_s or counted_s or shown_s or _USUAL_INTERVAL_S, 3600)
    if rows.interval_s:
        check_fits(rows.interval_s, target.step_min, "file")
        return rows.interval_s
    is_counted = rows.flow_per_s is None and np.isfinite(rows.columns.flow).any()
    is_regular = len(np.unique(rows.columns.clock_s)) >= _TIMES_THAT_SHOW_AN_INTERVAL
    if is_counted and is_regular and (shown_s or 0) > target.interval_s:
        raise InputError(
            "These counts are %(shown)s s apart, but the feed’s interval is %(usual)s s. "
            "Say how long each one is.",
            field="interval_s",
            shown=shown_s,
            usual=target.interval_s,
        )
    return min(shown_s or target.interval_s, target.interval_s)


def _in_units(
    rows: Rows, interval_s: int, target: Target, freshness: Callable[[], Freshness]
) -> tuple[Columns, Mask]:
    """In UTC first, since an interval that ends at a clock change began on the other clock."""
    clock_s, is_skipped = utc_seconds(rows.columns, interval_s, target, freshness)
    if rows.stamp_share and is_skipped.any():
        # The old clock's last interval may end at the first time that is skipped.
        before = rows.columns._replace(clock_s=rows.columns.clock_s - 1)
        is_skipped &= utc_seconds(before, interval_s, target, freshness)[1]
    columns = replace(rows, columns=rows.columns._replace(clock_s=clock_s)).started(interval_s)
    flow_vph = np.clip(columns.flow, -1e9, 1e9) * (3600 / (rows.flow_per_s or interval_s))
    return columns._replace(flow=flow_vph), is_skipped


def _placed(columns: Columns, account: Account) -> Columns:
    km = account.target.placed(columns.km)
    if (is_unknown := np.isnan(km)).any():
        is_unknown &= ~_has_moved(columns.km, km, account)
    if is_unknown.any():
        reason = Message(
            "The set has no station at %(km)s km. To add one, put it in the station table.",
            km=float(columns.km[is_unknown][0]),
        )
        account.add(int(is_unknown.sum()), reason)
    return account.without(is_unknown, columns._replace(km=np.where(np.isnan(km), columns.km, km)))


def _has_moved(given: Series, placed: Series, account: Account) -> Mask:
    """Without a station table, a new post close to one that is silent is that station, moved."""
    known, new = account.target.posts, np.unique(given[np.isnan(placed)])
    if account.target.listed.posts or not len(known):
        return np.zeros(len(given), bool)
    nearest = known[np.searchsorted((known[1:] + known[:-1]) / 2, new)]
    moved = new[(np.abs(nearest - new).round(3) <= _FARTHEST_MOVE_KM) & ~np.isin(nearest, placed)]
    if len(moved):
        posts = listing(f"{km:g}" for km in moved)
        account.notes.append(
            Message("Stations were taken to have moved to %(posts)s km.", posts=posts)
        )
    return np.isin(given, moved)


def _in_the_past(columns: Columns, account: Account) -> Columns:
    """If most stations run ahead, the sender's clock is wrong, and so are its earlier times."""
    is_early = columns.clock_s > (account.target.now + CLOCK_SKEW).timestamp()
    reason = Message("That is in the future. Check the sender’s clock and time zone.")
    account.blame(is_early, columns, reason)
    if 2 * len(early_km := np.unique(columns.km[is_early])) > len(np.unique(columns.km)):
        raise account.refusal()
    return account.without(np.isin(columns.km, early_km), columns)


def _possible(columns: Columns, account: Account) -> Columns:
    """A bad lane stays as a gap, so that the others' vehicles are not taken for all of them."""
    keep, is_second = distinct(columns)
    if repeats := int((~keep).sum()):
        account.notes.append(Message("Repeated rows were counted once: %(count)s.", count=repeats))
    account.blame(is_second, columns, Message("It is given twice, with different values."))
    keys = keys_of(columns)
    clashes, columns = np.isin(keys, keys[is_second])[keep], columns.where(keep)
    speed, flow = columns.speed_kmh, columns.flow
    reason = Message("A flow is from 0 to %(most)s vehicles an hour.", most=MOST_VPH)
    account.blame(bad_flow := (flow < 0) | (flow > MOST_VPH), columns, reason)
    reason = Message("A speed is from 0 to %(most)s km/h.", most=FASTEST_KMH)
    account.blame(bad_speed := (speed < 0) | (speed > FASTEST_KMH), columns, reason)
    speed = np.where(bad_speed | clashes, np.nan, speed)
    columns = columns._replace(flow=np.where(bad_flow | clashes, np.nan, flow), speed_kmh=speed)
    cells = _cells(columns)
    is_lost = np.isin(cells, cells[bad_speed | clashes]) & ~np.isin(cells, cells[speed > 0])
    return account.without(is_lost, columns)


def _cells(columns: Columns) -> Indices:
    """Equal for rows of the same station and time."""
    return keys_of(columns._replace(part=np.zeros_like(columns.part)))


def _all_lanes(columns: Columns, interval_s: int) -> Batch:
    batch = Batch(columns.clock_s, columns.km, columns.flow, columns.speed_kmh, interval_s)
    if not columns.part.any():
        return batch
    # On a grid of seconds, so that every stamp stays apart.
    grid = all_lanes(columns, columns.clock_s, 1)
    cells = np.searchsorted(grid.starts_min, columns.clock_s), np.searchsorted(grid.km, columns.km)
    row, column = np.unique(cells, axis=1)
    return replace(
        batch,
        starts_s=grid.starts_min[row],
        km=grid.km[column],
        flow_vph=grid.flow_vph[row, column],
        speed_kmh=grid.speed_kmh[row, column],
    )
