"""The application as its users meet it, with a clock that tests can move."""

import datetime as dt
from html.parser import HTMLParser

from sqlalchemy import select

from app.forecasting.forecasts.schemas import ForecastReply
from app.forecasting.responses.tables import ResponseRow
from tests.support.shortcuts import quick_client

TOKEN = "a-token-for-tests-only"
AUTHORISED = {"Authorization": f"Bearer {TOKEN}"}
TOMEI = "/api/v1/corridors/tomei-inbound"
# A Wednesday morning in Tokyo, and the example's first weekend after it.
START = dt.datetime(2027, 8, 4, 0, 0, tzinfo=dt.UTC)
SATURDAY, SUNDAY = "2027-08-07", "2027-08-08"


class Clock:
    def __init__(self):
        self.now = START

    def __call__(self):
        return self.now

    def advance(self, **duration):
        self.now += dt.timedelta(**duration)


class Site:
    def __init__(self, app, clock):
        self.app, self.clock = app, clock
        self.context = app.state.context
        self.anyone = quick_client(app)
        self.operator = quick_client(app, headers=AUTHORISED)

    def driver(self, address="192.0.2.1", **options):
        """A device that has opened the home page, and so has its cookie."""
        client = quick_client(self.app, client=(address, 50000))
        client.get("/", **options)
        return Driver(client)

    def console(self, address="192.0.2.99"):
        """A browser that has signed in."""
        client = quick_client(self.app, client=(address, 50000))
        assert client.post("/operator/sign-in", data={"token": TOKEN}).url.path == "/operator"
        return client

    def forecast(self, date=SATURDAY, entry="gotemba", corridor=TOMEI, **query):
        reply = self.anyone.get(f"{corridor}/forecasts/{date}", params={"entry": entry, **query})
        return checked_against(ForecastReply, reply)

    def respond(self, respondent="r1", planned="17:00", chosen=None, date=SATURDAY, **changes):
        body = {"respondent": respondent, "entry": "gotemba", "exit": "tokyo"}
        body |= {"planned": f"{date}T{planned}", "chosen": chosen and f"{date}T{chosen}"}
        if chosen and "T" in chosen:
            body["chosen"] = chosen
        return self.operator.post(f"{TOMEI}/responses", json=body | changes)

    def responses(self):
        with self.context.database.read() as session:
            return session.scalars(select(ResponseRow).order_by(ResponseRow.id)).all()


class Driver:
    def __init__(self, client):
        self.client = client
        self.path = None

    def plan(self, headers=None, route="tomei-inbound", **changes):
        form = {"date": SATURDAY, "slot": "17:00", "entry": "gotemba", "exit": "tokyo"} | changes
        page = self.client.post(f"/routes/{route}/plan", data=form, headers=headers)
        if page.history:
            self.path = page.url.path.removesuffix("/compare")
        return page

    def choose(self, slot, date=SATURDAY):
        page = self.client.get(f"{self.path}/compare", params={"date": date})
        form = {"date": date, "slot": slot, "shown": inputs_of(page).get("shown", "")}
        return self.client.post(f"{self.path}/compare", data=form)


def checked_against(model, reply):
    """For the routes that write their JSON themselves: it is just what the model would write."""
    assert reply.status_code == 200, reply.text
    assert reply.text == model.model_validate_json(reply.content).model_dump_json()
    return reply.json()


def column(forecast, name="trip_min"):
    return [slot[name] for slot in forecast["slots"]]


def fields_at_fault(reply):
    assert reply.headers["content-type"] == "application/problem+json", reply.text
    return [error["field"] for error in reply.json()["errors"]]


def inputs_of(page):
    """The names and values that a page's forms would send as they stand."""
    found = {}

    class Inputs(HTMLParser):
        select = None

        def handle_starttag(self, tag, attrs):
            given = dict(attrs)
            if tag == "select":
                self.select = given["name"]
            elif tag == "option" and "selected" in given:
                found[self.select] = given["value"]
            elif (
                tag == "input"
                and "name" in given
                and (given.get("type") not in ("radio", "checkbox") or "checked" in given)
            ):
                found[given["name"]] = given.get("value", "")

    Inputs().feed(page.text)
    return found
