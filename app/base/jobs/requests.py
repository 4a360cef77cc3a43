"""An operator's request that takes seconds is stored as a job, and answered by its process.

Such a route is written like any other, and marked with `as_job`.
"""

import asyncio
import json
import math
import secrets
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from fastapi import FastAPI, Request, Response
from sqlalchemy import func, select
from starlette.concurrency import run_in_threadpool

from app.base.context import Context
from app.base.db.messages import message_as_json, refusal_from_json
from app.base.jobs import queue
from app.base.jobs.kinds import REQUEST, Job, JobKind
from app.base.jobs.runner import Runner
from app.base.jobs.tables import JobPartRow, JobRow
from app.base.problems import Problem, too_many_computations
from app.base.web.dependencies import running
from app.base.web.handover import SCOPE_KEYS, Reply, answer_here, app_of_this_process
from app.base.web.languages import language_of
from app.base.web.replies import see_other
from models.errors import Message

Endpoint = TypeVar("Endpoint", bound=Callable[..., object])

_PAGE_PATIENCE_S = 15
_MOST_UNANSWERED = 20
_KEPT_HEADERS = ("host", "accept", "content-type")
_labels: dict[object, Message] = {}


def as_job(label: Message) -> Callable[[Endpoint], Endpoint]:
    def mark(endpoint: Endpoint) -> Endpoint:
        _labels[endpoint] = label
        return endpoint

    return mark


def job_label(request: Request) -> Message | None:
    return _labels.get(request.scope["endpoint"])


def request_kind(build_app: Callable[[], FastAPI]) -> JobKind:
    """`build_app` makes, in the job's process, an application that has the routes."""
    return JobKind(REQUEST, Message("A request"), partial(_answer, build_app), is_kept=True)


async def answer_by_job(request: Request, label: Message) -> Response:
    """A program waits for its reply. A browser is soon sent to a page that shows the progress."""
    context, runner = running(request), runner_of(request)
    job_id = await run_in_threadpool(_store, request, label, await request.body())
    is_page = not request.url.path.startswith("/api/")
    deadline, pause_s = time.monotonic() + (_PAGE_PATIENCE_S if is_page else math.inf), 0.01
    while not await run_in_threadpool(runner.has_ended, job_id):
        if time.monotonic() >= deadline:
            return see_other(f"/operator/jobs/{job_id}")
        await asyncio.sleep(pause_s := min(1.5 * pause_s, 0.25))
    try:
        return await run_in_threadpool(stored_reply, context, job_id)
    finally:
        await run_in_threadpool(queue.forget, context, job_id)


def runner_of(request: Request) -> Runner:
    runner: Runner = request.app.state.jobs
    return runner


def stored_reply(context: Context, job_id: str) -> Response:
    with context.database.read() as session:
        row = session.get(JobRow, job_id)
    if row is None:
        raise Problem("There is no such job. Ended ones are kept for a day.", status=404)
    if row.error:
        raise refusal_from_json(row.error)
    head, _, body = queue.file_of(context, job_id, "reply").partition(b"\n")
    status, headers = json.loads(head)
    return Reply(status, [tuple(pair) for pair in headers], body).response()


def _store(request: Request, label: Message, body: bytes) -> str:
    context, kind = running(request), runner_of(request).kinds[REQUEST]
    with context.database.read() as session:
        waiting = select(func.count()).where(JobRow.kind == REQUEST, JobRow.due_at.is_not(None))
        if session.execute(waiting).scalar_one() >= _MOST_UNANSWERED:
            raise too_many_computations()
    # Neither the token nor the session's cookie may be stored.
    headers = {name: request.headers[name] for name in _KEPT_HEADERS if name in request.headers}
    scope = {key: request.scope[key] for key in SCOPE_KEYS} | {
        "headers": headers | {"accept-language": language_of(request).code},
        "query_string": request.scope["query_string"].decode("latin-1"),
    }
    arguments = {"label": message_as_json(label), "scope": scope}
    return str(
        queue.ask_with_files(context, kind, secrets.token_hex(12), arguments, {"body": body})
    )


def _answer(build_app: Callable[[], FastAPI], context: Context, job: Job) -> None:
    if job.has_written and job.arguments["scope"]["method"] == "POST":
        raise Problem(
            "The work was interrupted after it had stored its changes. The audit log lists them.",
            status=503,
        )
    app, stored = app_of_this_process(build_app), job.arguments["scope"]
    app.state.context = context
    scope = stored | {
        "headers": [(k.encode(), v.encode("latin-1")) for k, v in stored["headers"].items()],
        "query_string": stored["query_string"].encode("latin-1"),
    }
    status, headers, body = answer_here(app, scope, queue.file_of(context, job.id, "body"))
    _store_reply(context, job, json.dumps([status, headers]).encode() + b"\n" + body)


def _store_reply(context: Context, job: Job, reply: bytes) -> None:
    """As a note, or a preview that is interrupted now would claim to have stored changes."""
    with context.database.note() as session:
        session.merge(JobPartRow(job_id=job.id, name="reply", number=0, data=reply))
