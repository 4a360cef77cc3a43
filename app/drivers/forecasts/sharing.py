"""The link that a driver passes on, and what a messenger shows of it."""

import datetime as dt
from typing import NamedTuple
from urllib.parse import urlencode

from fastapi import Request

from app.base.web.languages import NAMES, Language, language_of
from app.forecasting.corridors.corridor import Corridor


class Shared(NamedTuple):
    """`link` is the public forecast, so it holds no plan, hour or device."""

    link: str
    title: str
    description: str


def shared(
    request: Request, corridor: Corridor, date: dt.date, entry: str = "", exit: str | None = None
) -> Shared:
    """A messenger's robot asks in no particular language, so the link names its sender's."""
    code = request.query_params.get("preview", "")
    language = Language(code) if code in NAMES else language_of(request)
    query = {"entry": entry, "exit": exit, "preview": language.code}
    link = request.url.replace(
        path=f"/routes/{corridor.id}/forecasts/{date}",
        query=urlencode({name: value for name, value in query.items() if value}),
    )
    title = language.say(
        "%(road)s: traffic forecast for %(date)s", road=corridor.spec.name, date=language.date(date)
    )
    if corridor.spec.example:
        title += f" ({language.say('Example data')})"
    description = language.say("See how long the trip takes at every hour, and plan your own.")
    return Shared(str(link), title, description)
