"""Simulated roads with known truth, by cell transmission: another method than the sample's."""

import datetime as dt
from dataclasses import dataclass
from functools import cache

import numpy as np

from app.base.files.upload import Upload
from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.reading import read_detectors

MONDAY = dt.datetime(2025, 6, 2)  # noqa: DTZ001
HEADER = "timestamp,position_km,flow_vph,speed_kmh"
CELL_KM, STEP_S = 0.25, 7.5


@dataclass(frozen=True)
class Truth:
    """Distances are from the road's start. `pieces` hold: from km, free speed, jam density.

    `others` are more bottlenecks: km, capacity. `ramps` hold: km, the share that leaves there, and
    what joins as a share of the road's demand.
    """

    stations_km: tuple = (1.1, 3.1, 5.1, 7.1, 9.1, 11.1)
    bottleneck_km: float = 10
    capacity_vph: float = 3400
    pieces: tuple = ((0, 100, 300),)
    wave_kmh: float = 18
    merge_km: float | None = None
    mainline_share: float = 1
    peak: tuple = (17, 1.5, 1.2)
    interval_min: int = 5
    noise: float = 0.03
    days: int = 5
    incident_day: int | None = None
    incident_km: float | None = None
    others: tuple = ()
    ramps: tuple = ()
    first_post_km: float = 0
    sign: int = 1
    seed: int = 7

    def post_km(self, km):
        return self.first_post_km + self.sign * km

    def at(self, km):
        """The capacity, free speed and queue density there."""
        _, speed, jam = [piece for piece in self.pieces if piece[0] <= km][-1]
        above = self.merge_km is not None and km < self.merge_km
        capacity = self.capacity_vph * (self.mainline_share if above else 1)
        return capacity, speed, jam - capacity / self.wave_kmh


def _demand_vph(truth, random):
    hours = (np.arange(int(86_400 / STEP_S)) * STEP_S / 3600)[:, None]
    hour, width, height = truth.peak
    height = (height - 0.55) * random.normal(1, 0.05, truth.days)
    height *= np.where(np.arange(truth.days) % 7 >= 5, 0.3, 1)
    rush = height * np.exp(-(((hours - random.normal(hour, 0.1, truth.days)) / width) ** 2))
    return truth.capacity_vph * (0.1 + 0.45 * np.exp(-(((hours - hour) / 7) ** 2)) + rush)


@cache
def simulate(truth):
    """Flow and speed, by interval and station. The days run side by side."""
    random, hours = np.random.default_rng(truth.seed), STEP_S / 3600
    cells = int(max(*truth.stations_km, truth.bottleneck_km) / CELL_KM) + 2
    pieces = [[p for p in truth.pieces if p[0] <= n * CELL_KM][-1] for n in range(cells)]
    _, free, jam = np.array(pieces, dtype=float).T
    most = jam * free * truth.wave_kmh / (free + truth.wave_kmh)
    stations, neck = (
        (np.array(truth.stations_km) / CELL_KM).astype(int),
        round(truth.bottleneck_km / CELL_KM),
    )
    density, flow = np.zeros((truth.days, cells)), np.zeros((truth.days, cells + 1))
    waiting, side_waiting, seen = np.zeros(truth.days), np.zeros(truth.days), []
    for step, demand in enumerate(_demand_vph(truth, random)):
        sending = np.minimum(density * free, most)
        room = np.minimum((jam - density) * truth.wave_kmh, most)
        waiting += demand * truth.mainline_share
        flow[:, 0], flow[:, -1] = np.minimum(waiting, room[:, 0]), sending[:, -1]
        waiting -= flow[:, 0]
        flow[:, 1:-1] = np.minimum(sending[:, :-1], room[:, 1:])
        flow[:, neck] = np.minimum(flow[:, neck], truth.capacity_vph)
        if truth.incident_day is not None and 11 < step * hours < 13:
            crash = truth.incident_day, round((truth.incident_km or truth.bottleneck_km) / CELL_KM)
            flow[crash] = min(flow[crash], 0.3 * truth.capacity_vph)
        for km, capacity_vph in truth.others:
            flow[:, round(km / CELL_KM)] = np.minimum(flow[:, round(km / CELL_KM)], capacity_vph)
        for km, leaving, joining in truth.ramps:
            at = round(km / CELL_KM)
            joins = np.minimum(joining * demand, room[:, at])
            flow[:, at] = np.minimum(sending[:, at - 1], (room[:, at] - joins) / (1 - leaving))
            density[:, at] += (joins - leaving * flow[:, at]) * hours / CELL_KM
        if truth.merge_km is not None:
            join = round(truth.merge_km / CELL_KM)
            side_waiting += demand * (1 - truth.mainline_share)
            due = np.maximum(truth.mainline_share * room[:, join], room[:, join] - side_waiting)
            flow[:, join] = np.minimum(sending[:, join - 1], due)
            joining = np.minimum(side_waiting, room[:, join] - flow[:, join])
            side_waiting -= joining
            density[:, join] += joining * hours / CELL_KM
        seen.append((flow[:, stations + 1], density[:, stations]))
        density += (flow[:, :-1] - flow[:, 1:]) * hours / CELL_KM
    shape = (-1, int(truth.interval_min * 60 / STEP_S), 2, truth.days, len(stations))
    means = np.array(seen).reshape(shape).mean(axis=1).transpose(1, 2, 0, 3)
    flow_vph, density = means.reshape(2, -1, len(stations))
    noise = random.normal(1, truth.noise, (2, *flow_vph.shape))
    return (flow_vph * noise[0]).round(), (flow_vph / np.maximum(density, 1e-9) * noise[1]).round(1)


def rows_of(truth, flow=None, speed=None, start=MONDAY):
    """Local time, post, flow and speed."""
    if flow is None:
        flow, speed = simulate(truth)
    return [
        (start + dt.timedelta(minutes=step * truth.interval_min), round(truth.post_km(km), 3), q, v)
        for step, row in enumerate(zip(flow.tolist(), speed.tolist(), strict=True))
        for km, q, v in zip(truth.stations_km, *row, strict=True)
    ]


def as_csv(rows, header=HEADER):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]).encode()


def read(*files, **options):
    """A file is its content, or its name and content."""
    named = (
        each if isinstance(each, tuple) else (f"file-{n}", each) for n, each in enumerate(files)
    )
    uploads = [Upload(*each) for each in named]
    return read_detectors(uploads, ReadOptions(**{"timezone": "Asia/Tokyo"} | options))


def said(found):
    return " ".join(map(str, found.notes))


def survey_of(rows, timezone="Asia/Tokyo"):
    return Survey(read(as_csv(rows), timezone=timezone).readings, timezone)


ROADS = {
    "plain": Truth(),
    "falling posts, quarter hours": Truth(sign=-1, first_post_km=80, interval_min=15),
    "minutes, noisy": Truth(interval_min=1, noise=0.1, days=3, peak=(8, 1.2, 1.25)),
    "noiseless": Truth(noise=0, days=2),
    "hours": Truth(interval_min=60, peak=(15, 3.5, 1.13), pieces=((0, 90, 330),)),
    "a mild queue": Truth(pieces=((0, 80, 255),), peak=(17, 1.5, 1.1)),
    "an incident": Truth(incident_day=2),
    "changing lanes and limits": Truth(
        stations_km=(0.6, 1.9, 4.4, 5.1, 7.6, 8.4, 11.1, 13.6),
        bottleneck_km=9.75,
        capacity_vph=5200,
        pieces=((0, 115, 420), (3, 100, 520), (6.5, 85, 430)),
        wave_kmh=20,
    ),
    "a merge": Truth(
        merge_km=6, mainline_share=0.75, peak=(17, 1.8, 1.25), sign=-1, first_post_km=40
    ),
}
