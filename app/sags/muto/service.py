"""The pooled fit, its comparison with others, and a road's sags ranked by it."""

from collections.abc import Sequence

import numpy as np

from app.base.files.upload import Upload
from app.sags import limits
from app.sags.columns import renamed
from app.sags.muto import schemas
from app.sags.muto.files import read_events, read_road, refuse_alignment_options
from app.sags.muto.sag_table import LEAKING, MAIN_FEATURES, SagTable, paper_events
from models.errors import InputError, Message
from models.sags.logistic import Logistic, fit_logistic
from models.sags.pooled import leave_out_events, settling_chances, uphill_index


def pooled_fit(given: schemas.PooledInput) -> schemas.PooledReply:
    events = _events_of(given)
    x = events.matrix(given.features)
    if given.x_new is not None:
        x = np.array(given.x_new, float).reshape(len(given.x_new), len(given.features))
    chances = settling_chances(_fit(events, given.features), x)
    warnings = _cautions(events, given.features)
    return schemas.PooledReply.of(_described(events, given.features), chances, warnings=warnings)


def compare_features(given: schemas.ComparisonInput) -> schemas.FeatureComparison:
    events = _events_of(given)
    used = list(dict.fromkeys(name for names in given.feature_sets for name in names))
    models = [_described(events, list(dict.fromkeys(names))) for names in given.feature_sets]
    return schemas.FeatureComparison(models=models, warnings=_cautions(events, used))


def rank_files(
    sags: Upload | None, observed: Upload | None, options: schemas.RankOptions
) -> schemas.RoadRanking:
    """Learn from `observed` or the paper. Rank `sags` or those observed, the likeliest first."""
    features = list(dict.fromkeys(options.features))
    with renamed("file", "events"):
        events = read_events(observed, features) if observed else paper_events()
    warnings = _cautions(events.having(features), features)
    if not sags:
        refuse_alignment_options(options)
    road = read_road(sags, features, options, warnings) if sags else events
    singles = dict.fromkeys(n for n in (*MAIN_FEATURES, *features) if n in events.features)
    others = [names for names in ([], *([name] for name in singles)) if names != features]
    return schemas.RoadRanking(
        model=_described(events, features),
        alternatives=[_described(events, names) for names in others],
        sags=sorted(_ranked(events, road, features), key=lambda sag: sag.rank),
        warnings=warnings,
        notes=[note for upload in (sags, observed) if upload for note in upload.notes],
    )


def ranking_rows(ranking: schemas.RoadRanking) -> list[list[object]]:
    return [
        [*schemas.RankedSag.model_fields],
        *([*sag.model_dump().values()] for sag in ranking.sags),
    ]


def rank_by_climb(grades_out_pct: list[float]) -> list[schemas.RankedSag]:
    """By the default fit to the paper's events, in the order given."""
    index = np.array([uphill_index(grade) for grade in grades_out_pct])
    road = SagTable([""] * len(index), {"uphill_index": index})
    return _ranked(paper_events(), road, schemas.DEFAULT_FEATURES)


def _events_of(given: schemas.Observations) -> SagTable:
    if given.x is None:
        return paper_events()
    features = dict(zip(given.features, np.array(given.x, float).T, strict=True))
    events = [str(event) for event in given.events or []]
    return SagTable([""] * len(given.x), features, np.array(given.settled, float), events)


def _fit(events: SagTable, features: Sequence[str]) -> Logistic:
    if np.ptp(events.settled) == 0:
        raise InputError(
            "The outcome is constant. Give sags where a queue settled, and sags that it passed.",
            field="settled",
        )
    return fit_logistic(events.matrix(features), events.settled)


def _described(events: SagTable, features: Sequence[str]) -> schemas.PooledModel:
    model, left_out = _fit(events, features), None
    if len(set(events.events)) > 1:
        limits.check_count(len(set(events.events)), limits.EVENTS, Message("events"))
        _, event = np.unique(events.events, return_inverse=True)
        left_out = leave_out_events(events.matrix(features), events.settled, event)
    return schemas.PooledModel.of(model, features=list(features), left_out=left_out)


def _ranked(events: SagTable, road: SagTable, features: Sequence[str]) -> list[schemas.RankedSag]:
    seen, x = events.matrix(features), road.matrix(features)
    chances = settling_chances(_fit(events, features), x)
    outside = ((x < seen.min(axis=0)) | (x > seen.max(axis=0))).any(axis=1)
    columns = {"name": road.names, "extrapolated": outside.tolist()}
    columns |= {name: values.tolist() for name, values in vars(chances).items()}
    rows = zip(*columns.values(), strict=True)
    return [schemas.RankedSag(**dict(zip(columns, row, strict=True))) for row in rows]


def _cautions(events: SagTable, features: Sequence[str]) -> list[Message]:
    constant = [
        Message("“%(name)s” is the same at every sag, so nothing is learnt about it.", name=name)
        for name in features
        if np.ptp(events.features[name]) == 0
    ]
    return constant + [
        Message(
            "“%(name)s” may give the outcome away, if records end where a queue settles.", name=n
        )
        for n in features
        if n in LEAKING
    ]
