"""The page that ranks latent bottlenecks."""

import math
import re

from app.base.web.charts import Chart, Tick, Trace
from app.base.web.languages import Language
from app.sags.alignments.alignment import AlignmentOptions
from app.sags.muto.sag_table import MAIN_FEATURES
from app.sags.muto.schemas import RankedSag, RankOptions
from app.sags.muto.service import rank_files, ranking_rows
from app.sags.views import Outcome, Submission

_MOST_DRAWN = 40


def rank_sags(given: Submission) -> Outcome:
    features = [name for name in MAIN_FEATURES if given.form.get(name)]
    features += filter(None, map(str.strip, re.split("[,、]", given.form.get("features", ""))))
    options = RankOptions(features=features, **given.options(AlignmentOptions).model_dump())
    ranking = rank_files(given.file, given.second, options)
    return Outcome(
        lambda: {
            "ranking": ranking,
            "chart": ranking.sags and _chart(ranking.sags[:_MOST_DRAWN], given.language),
            "warnings": ranking.warnings,
        },
        lambda: ranking_rows(ranking),
    )


def _chart(sags: list[RankedSag], language: Language) -> Chart:
    say, places = language.say, range(1, len(sags) + 1)
    ends = [100 * end for sag in sags for end in (sag.lower90, sag.upper90, math.nan)]
    labelled = places[:: math.ceil(len(sags) / 10)]
    return Chart(
        say("The chance that a queue settles at each sag, by rank"),
        [
            Trace(
                say("90 %% interval"), [n for n in places for _ in range(3)], ends, style="muted"
            ),
            Trace(say("Chance of settling"), places, [100 * s.probability for s in sags], "points"),
        ],
        say("Rank"),
        "%",
        [Tick(0, ""), *(Tick(n, str(sags[n - 1].rank)) for n in labelled), Tick(len(sags) + 1, "")],
    )
