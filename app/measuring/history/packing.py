"""Arrays as bytes, in NumPy's own format, which holds nothing but numbers."""

import io
import math
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.arrays import Series
from models.history.daily import DayTimes


def packed(arrays: Iterable[Series]) -> bytes:
    file = io.BytesIO()
    for array in arrays:
        np.save(file, array, allow_pickle=False)
    return file.getvalue()


def unpacked(data: bytes) -> list[Series]:
    file, arrays = io.BytesIO(data), []
    while file.tell() < len(data):
        arrays.append(np.load(file, allow_pickle=False))
    return arrays


def packed_days(days: Sequence[DayTimes], learnt: Series) -> bytes:
    """Days differ in their stations, so each field is one long row, after its days' shapes."""
    arrays = [learnt]
    for field in zip(*days, strict=True):
        arrays += np.array([each.shape for each in field]), np.concatenate(field, axis=None)
    return packed(arrays)


def unpacked_days(data: bytes) -> tuple[list[DayTimes], Series]:
    learnt, *arrays = unpacked(data)
    fields = map(_cut, arrays[::2], arrays[1::2])
    return [DayTimes(*day) for day in zip(*fields, strict=True)], learnt


def _cut(shapes: NDArray[Any], values: NDArray[Any]) -> list[NDArray[Any]]:
    sizes = shapes.tolist()
    ends = accumulate(map(math.prod, sizes))
    return [
        values[end - math.prod(size) : end].reshape(size)
        for size, end in zip(sizes, ends, strict=True)
    ]
