"""Detectors on a made-up road whose truth is known, by Newell's kinematic waves."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Series, running_total
from models.detectors.robust import ratio

_WAVE_KMH = 18
_NOISE = 0.03


@dataclass(frozen=True)
class SimulatedRoad:
    """Traffic enters at 0 km and drives towards higher posts."""

    stations_km: tuple[float, ...]
    bottleneck_km: float
    capacity_vph: float
    free_speed_kmh: float
    queue_density_vpkm: float

    def measure(self, demand_vph: Series, step_min: int, seed: int) -> tuple[Series, Series]:
        """Counts and speeds by interval and station, with noise, from demand by the minute."""
        minutes = np.arange(len(demand_vph) + 1.0)
        entered = running_total(demand_vph / 60)

        def unhindered(km: float) -> Series:
            return np.interp(minutes - 60 * km / self.free_speed_kmh, minutes, entered)

        served = minutes * self.capacity_vph / 60
        passed = served + np.minimum.accumulate(unhindered(self.bottleneck_km) - served)
        jam_vpkm = self.queue_density_vpkm + self.capacity_vph / _WAVE_KMH

        def vehicles_past(km: float) -> Series:
            before_km = self.bottleneck_km - km
            if before_km < 0:
                return np.interp(minutes + 60 * before_km / self.free_speed_kmh, minutes, passed)
            held = np.interp(minutes - 60 * before_km / _WAVE_KMH, minutes, passed)
            return np.minimum(unhindered(km), held + jam_vpkm * before_km)

        counts, densities = [], []
        for km in self.stations_km:
            counts.append(np.diff(vehicles_past(km)[::step_min]))
            within = (vehicles_past(km - 0.01) - vehicles_past(km + 0.01)) / 0.02
            densities.append(((within[:-1] + within[1:]) / 2).reshape(-1, step_min).mean(axis=1))
        count = np.array(counts).T
        speed_kmh = np.nan_to_num(ratio(count * 60 / step_min, np.array(densities).T))
        noise = np.random.default_rng(seed).normal(1, _NOISE, (2, *count.shape))
        return (count * noise[0]).round(), (speed_kmh * noise[1]).round(1)


def commuter_demand_vph(capacity_vph: float, days: int, seed: int) -> Series:
    """By the minute from a Monday: two rush hours on weekdays, and one afternoon peak otherwise."""
    random, hours = np.random.default_rng(seed), np.arange(1440) / 60

    def peak(hour: float, width_h: float, height: float) -> Series:
        middle, scale = random.normal(hour, 0.15), random.normal(height, 0.03)
        return np.asarray(scale * np.exp(-(((hours - middle) / width_h) ** 2)))

    def day(is_weekend: bool) -> Series:
        rush = peak(15.5, 2, 0.46) if is_weekend else peak(8, 1.3, 0.78) + peak(17.5, 1.7, 0.7)
        return 0.1 + peak(13, 6.5, 0.6) + rush

    return capacity_vph * np.concatenate([day(number % 7 >= 5) for number in range(days)])
