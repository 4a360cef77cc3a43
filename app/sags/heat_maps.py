"""A matrix as a small picture. templates/sags/parts.html draws it."""

import base64
import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.base.web.charts import Tick, round_ticks
from models.arrays import Series

_MOST_ROWS, _MOST_COLUMNS = 200, 700
_LEVELS = 255  # The palette's last colour is for gaps.
_SEQUENTIAL = ((255, 247, 214), (65, 182, 196), (8, 29, 88))
_DIVERGING = ((0, 90, 160), (255, 255, 255), (190, 70, 0))
_GAP = (190, 190, 190)


@dataclass(frozen=True)
class HeatMap:
    """A tick's value is its share of the width. `low` and `high` are the ends of `scale`."""

    title: str
    image: str
    scale: str
    low: float
    high: float
    ticks: list[Tick]
    x_label: str
    first_row: str
    last_row: str


def heat_map(
    title: str,
    cells: Sequence[Sequence[float | None]],
    names: Sequence[str],
    along: Sequence[float],
    x_label: str,
    *,
    around_zero: bool = False,
) -> HeatMap:
    """The scale leaves out the extreme 1 % at each end, so that one stop does not wash it out."""
    values = np.array(cells, float)
    low, high = np.nanquantile(values, [0.01, 0.99]).tolist()
    if around_zero:
        high = max(-low, high)
        low = -high
    rows, columns = (
        np.linspace(0, size - 1, min(size, most)).round().astype(int)
        for size, most in zip(values.shape, (_MOST_ROWS, _MOST_COLUMNS), strict=True)
    )
    shares = 0.5 + (values[np.ix_(rows, columns)] - (low + high) / 2) / max(high - low, 1e-9)
    colours = _DIVERGING if around_zero else _SEQUENTIAL
    span = along[-1] - along[0]
    ticks = [Tick((tick.value - along[0]) / span, tick.label) for tick in round_ticks(along)]
    return HeatMap(
        title,
        _png(shares, colours),
        _png(np.linspace(0, 1, 64)[None], colours),
        low,
        high,
        [tick for tick in ticks if 0 <= tick.value <= 1],
        x_label,
        names[0][:6],
        names[-1][:6],
    )


def _png(shares: Series, colours: Sequence[tuple[int, int, int]]) -> str:
    """As a data address. An imaging library would be a large dependency for these few lines."""

    def chunk(kind: bytes, data: bytes) -> bytes:
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    stops = np.linspace(0, _LEVELS - 1, len(colours))
    ramp = np.column_stack([np.interp(range(_LEVELS), stops, c) for c in np.transpose(colours)])
    levels = np.nan_to_num((shares.clip(0, 1) * (_LEVELS - 1)).round(), nan=_LEVELS)
    lines = np.pad(levels, ((0, 0), (1, 0))).astype(np.uint8)  # Each starts with "no filter".
    png = (
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", struct.pack(">IIBBBBB", *shares.shape[::-1], 8, 3, 0, 0, 0))
        + chunk(b"PLTE", np.vstack([ramp, _GAP]).astype(np.uint8).tobytes())
        + chunk(b"IDAT", zlib.compress(lines.tobytes()))
        + chunk(b"IEND", b"")
    )
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"
