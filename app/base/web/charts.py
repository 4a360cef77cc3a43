"""Charts as SVG geometry. templates/base/web/chart.html draws them, and site.css colours them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from typing import ClassVar, Literal, NamedTuple


class Tick(NamedTuple):
    value: float
    label: str


class Pin(NamedTuple):
    """A labelled pointer at one place."""

    label: str
    x: float
    y: float


class Rule(NamedTuple):
    """A labelled horizontal line, such as a capacity."""

    label: str
    y: float


@dataclass(frozen=True)
class Trace:
    """NaN leaves a gap. A band lies between `low` and `y`. Without a label it has no legend.

    `style` is a colour of site.css: first, second, third, fourth, muted or reference. Bars and
    points may each have their own, in `styles`. Traces of bars stand side by side.
    """

    label: str
    x: Sequence[float]
    y: Sequence[float]
    kind: Literal["line", "steps", "bars", "points", "band"] = "line"
    style: str = "first"
    styles: Sequence[str] = ()
    low: Sequence[float] = ()


@dataclass(frozen=True)
class Chart:
    """`description` says in a sentence what the chart shows, for those who cannot see it."""

    description: str
    traces: Sequence[Trace]
    x_label: str
    y_label: str
    x_ticks: Sequence[Tick] = ()
    pins: Sequence[Pin] = ()
    rules: Sequence[Rule] = ()
    from_zero: bool = True
    whole_y: bool = False

    width: ClassVar = 380
    height: ClassVar = 230
    left: ClassVar = 42
    right: ClassVar = 362
    top: ClassVar = 26
    bottom: ClassVar = 192

    @cached_property
    def x_axis(self) -> Sequence[Tick]:
        return self.x_ticks or round_ticks([x for trace in self.traces for x in trace.x])

    @cached_property
    def y_axis(self) -> Sequence[Tick]:
        values = [y for trace in self.traces for y in (*trace.y, *trace.low)]
        values += [rule.y for rule in self.rules]
        values += [3] * self.whole_y  # Enough for ticks to fall on whole numbers.
        return round_ticks([*values, 0] if self.from_zero else values)

    def x_at(self, x: float) -> float:
        return _scaled(x, self.x_axis, self.left, self.right)

    def y_at(self, y: float) -> float:
        return _scaled(y, self.y_axis, self.bottom, self.top)

    def paths(self, trace: Trace) -> dict[str, str]:
        """Path data for each style of a trace."""
        if trace.kind in ("line", "steps", "band"):
            return {trace.style: "".join(self._runs(trace))}
        by_style: dict[str, list[str]] = {}
        marks = self._bars(trace) if trace.kind == "bars" else self._points(trace)
        for index, mark in marks:
            by_style.setdefault(trace.styles[index] if trace.styles else trace.style, []).append(
                mark
            )
        return {style: "".join(marks) for style, marks in by_style.items()}

    def _runs(self, trace: Trace) -> Iterator[str]:
        half = _spacing(trace.x) / 2
        points = zip(trace.x, trace.y, trace.low or trace.y, strict=True)
        for finite, group in groupby(points, key=lambda point: math.isfinite(sum(point))):
            if not finite:
                continue
            run = list(group)
            corners = [(x, y) for x, y, _ in run]
            if trace.kind == "steps":
                corners = [(x + side, y) for x, y in corners for side in (-half, half)]
            elif trace.kind == "band":
                corners += [(x, low) for x, _, low in reversed(run)]
            # "h0" lets a lone point show as a dot.
            yield "M" + " ".join(f"{self.x_at(x):g},{self.y_at(y):g}" for x, y in corners) + "h0"

    def _bars(self, trace: Trace) -> Iterator[tuple[int, str]]:
        beside = [each for each in self.traces if each.kind == "bars"]
        place = next(index for index, each in enumerate(beside) if each is trace)
        room = 0.86 * _spacing(trace.x)
        base = self.y_at(max(self.y_axis[0].value, 0))
        for index, (x, y) in enumerate(zip(trace.x, trace.y, strict=True)):
            if math.isfinite(y):
                start, end = (
                    self.x_at(x + room * ((place + n) / len(beside) - 0.5)) for n in (0, 1)
                )
                yield index, f"M{start:g},{base:g}V{self.y_at(y):g}H{end:g}V{base:g}z"

    def _points(self, trace: Trace) -> Iterator[tuple[int, str]]:
        for index, (x, y) in enumerate(zip(trace.x, trace.y, strict=True)):
            if math.isfinite(x + y):
                yield index, f"M{self.x_at(x):g},{self.y_at(y):g}h0"


def round_ticks(values: Sequence[float], most_steps: int = 5) -> list[Tick]:
    """Round numbers that span the values."""
    finite = [value for value in values if math.isfinite(value)] or [0.0]
    low, high = min(finite), max(finite)
    if high - low <= 1e-9 * max(abs(high), 1):
        high = low + max(abs(low) / 10, 1)
    power = 10.0 ** math.floor(math.log10((high - low) / most_steps))
    step = next(n * power for n in (1, 2, 5, 10) if (high - low) / (n * power) <= most_steps)
    decimals = max(0, -math.floor(math.log10(step)))
    multiples = range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)
    return [Tick(n * step, f"{n * step:,.{decimals}f}") for n in multiples]


def _scaled(value: float, axis: Sequence[Tick], start: float, end: float) -> float:
    low, high = axis[0].value, axis[-1].value
    return round(start + (end - start) * (value - low) / ((high - low) or 1), 1)


def _spacing(x: Sequence[float]) -> float:
    gaps = sorted(abs(b - a) for a, b in pairwise(x))
    return gaps[len(gaps) // 2] if gaps else 1.0
