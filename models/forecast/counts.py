"""Counted responses, one by one or as a table."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Indices, Series


class ResponseCount(NamedTuple):
    """How many respondents planned one slot and chose another, or the same one.

    Slots are numbered from 0 within their date. `days_later` is the chosen date less the planned.
    """

    entry: str
    planned_slot: int
    chosen_slot: int
    responses: float = 1
    days_later: int = 0


@dataclass(frozen=True, eq=False)
class CountTable:
    """Counts in the engine's own form. Keep one to revise again and again as answers come in.

    Build it with `of` and change it with `plus`. Its fields are private.
    """

    _entries: tuple[str, ...]
    _kinds: Indices
    _responses: Series
    _reach: frozenset[int]

    @classmethod
    def of(cls, counts: Iterable[ResponseCount]) -> "CountTable":
        if isinstance(counts, CountTable):
            return counts
        # Sorted, so that not even rounding depends on the order of the responses.
        ordered = sorted(counts)
        places = {entry: place for place, entry in enumerate({c.entry: 0 for c in ordered})}
        kinds = [(places[c.entry], c.planned_slot, c.chosen_slot, c.days_later) for c in ordered]
        return cls(
            tuple(places),
            np.array(kinds, dtype=np.intp).reshape(-1, 4).T.copy(),
            np.array([count.responses for count in ordered], dtype=float),
            frozenset(count.days_later for count in ordered),
        )

    def plus(self, count: ResponseCount) -> "CountTable":
        """A new table. Negative `responses` take some away."""
        entries = self._entries + (count.entry,) * (count.entry not in self._entries)
        kind = [
            [entries.index(count.entry)],
            [count.planned_slot],
            [count.chosen_slot],
            [count.days_later],
        ]
        kinds, responses = self._kinds, self._responses.copy()
        if (found := np.flatnonzero((kinds == kind).all(axis=0))).size:
            responses[found[0]] += count.responses
        else:
            kinds, responses = np.hstack([kinds, kind]), np.append(responses, count.responses)
        return CountTable(entries, kinds, responses, self._reach | {count.days_later})

    def __iter__(self) -> Iterator[ResponseCount]:
        rows = zip(*self._kinds.tolist(), self._responses.tolist(), strict=True)
        for place, planned, chosen, days_later, responses in rows:
            yield ResponseCount(self._entries[place], planned, chosen, responses, days_later)

    def __len__(self) -> int:
        return len(self._responses)
