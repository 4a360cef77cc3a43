"""The README's plot: the worst holiday jam of Taiwan's hindcast. See docs/history.md."""

import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from app.base.files.upload import Upload
from app.base.resources import TEMPLATES
from app.base.web.languages import Language
from app.base.web.rendering import STATIC
from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.reading import read_detectors
from app.measuring.detectors.local_days import Calendar
from app.measuring.history.hindcast import run_hindcast
from app.measuring.history.plots import by_date, tested_day
from app.measuring.history.schemas import HindcastOptions, HindcastSlot
from models.history.roles import is_near_public_holiday

_ZONE, _SLOT_MINUTES = "Asia/Taipei", 30
_OPTIONS = HindcastOptions.model_validate({"from": "2021-03-22", "slot_minutes": _SLOT_MINUTES})
_LABELS = ("80 % range", "Plain median", "Forecast, a day ahead", "Measured")
_CHART_RULE = re.compile(
    r"^(?:\.(?:first|second|reference|gridline|axis|chart [a-z.]+)|path\.[^{]+) {.*}$|--\w+: #\w+;$"
)
_PICTURE = """\
<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 500 300" width="750" height="450"
 class="chart" font-family="sans-serif">
<style>
{{ style|safe }}
.chart .title { fill: var(--ink); font-weight: 700; }
.chart .credit { font-size: 8px; }
</style>
<rect width="500" height="300" fill="#fff"/>
<text class="title" x="10" y="18">Freeway 1 south, Taiwan, 124 km: {{ chart.description }}</text>
<svg x="8" y="26" width="{{ chart.width }}" height="{{ chart.height }}"{{ drawn|safe }}</svg>
{% for trace in chart.traces|reverse %}
<g transform="translate(376 {{ 34 + 18 * loop.index }})">
<path class="{{ trace.kind }} {{ trace.style }}"
 d="{{ 'M0,0h14v10H0z' if trace.kind == 'band' else 'M0,5h14' }}"/>
<text x="19" y="9" style="font-size: 9px">{{ trace.label }}</text>
</g>
{% endfor %}
<text x="10" y="270">Mean error on this day: forecast {{ '%.1f' % forecast_min }} min,
 plain median {{ '%.1f' % median_min }} min.</text>
<text class="credit" x="10" y="289">Data: Taiwan’s Freeway Bureau, collected by
 FB-林口求生記 in Wesely/Taiwan-highway-speetchart (GPL-3.0).</text>
</svg>
"""


def worst_holiday(slots: Sequence[HindcastSlot]) -> list[HindcastSlot]:
    """By the longest measured trip alone, so that the forecast has no say in the choice."""
    marks = Calendar(_ZONE).marks
    days = [day for date, day in by_date(slots).items() if is_near_public_holiday(date, marks)]
    return max(days, key=lambda day: max(slot.actual_min for slot in day))


def picture(day: Sequence[HindcastSlot]) -> str:
    chart = tested_day(day, _ZONE, _SLOT_MINUTES, Language("en"))
    chart = replace(
        chart,
        description=f"{day[0].start:%A} {day[0].start.day} {day[0].start:%B %Y}",
        traces=[replace(t, label=label) for t, label in zip(chart.traces, _LABELS, strict=True)],
        y_label="Travel time, minutes",
    )
    templates = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    draw = '{% from "base/web/chart.html" import draw %}{{ draw(chart) }}'
    figure = templates.from_string(draw).render(chart=chart)
    return templates.from_string(_PICTURE).render(
        chart=chart,
        # The figure's own legend is HTML, which a picture cannot hold.
        drawn=figure.partition("<svg")[2].partition("</svg>")[0],
        style=_chart_style(),
        forecast_min=_mean_error(day, "forecast_min"),
        median_min=_mean_error(day, "median_min"),
    )


def _mean_error(day: Sequence[HindcastSlot], column: str) -> float:
    return fmean(abs(getattr(slot, column) - slot.actual_min) for slot in day)


def _chart_style() -> str:
    """The site's named colours, and its rules for charts."""
    lines = (STATIC / "site.css").read_text("utf-8").splitlines()
    kept = [line.strip() for line in lines if _CHART_RULE.search(line)]
    colours = " ".join(line for line in kept if line.startswith("--"))
    return "\n".join([f":root {{ {colours} }}", *(x for x in kept if not x.startswith("--"))])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Give the path of freeway1-taiwan-south.csv.gz.")
    found = read_detectors([Upload.from_path(Path(sys.argv[1]))], ReadOptions(timezone=_ZONE))
    reply = run_hindcast(Survey(found.readings, _ZONE), _OPTIONS)
    sys.stdout.buffer.write(f"{picture(worst_holiday(reply.slots))}\n".encode())
