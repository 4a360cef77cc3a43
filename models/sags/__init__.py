"""Four models of sags, after Oguchi, Muto, Kasai, Otsuki and Terabe. docs/sags.md explains them."""

from models.sags.decomposition import Decomposition, decompose, fit_decomposition
from models.sags.generator import Chain, simulate_headways
from models.sags.headway_law import HeadwayLaw
from models.sags.profile import Profile, Pvi
from models.sags.roughness import Roughness, measure_roughness
from models.sags.rule import Factors, Remedy, Verdict, classify
from models.sags.screening import Bend, concave_bends
from models.sags.trajectories import Trajectory, headways_by_position, headways_by_time

__all__ = [
    "Bend",
    "Chain",
    "Decomposition",
    "Factors",
    "HeadwayLaw",
    "Profile",
    "Pvi",
    "Remedy",
    "Roughness",
    "Trajectory",
    "Verdict",
    "classify",
    "concave_bends",
    "decompose",
    "fit_decomposition",
    "headways_by_position",
    "headways_by_time",
    "measure_roughness",
    "simulate_headways",
]
