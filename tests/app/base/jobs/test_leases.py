from contextlib import closing
from dataclasses import replace

import pytest
from fastapi import FastAPI
from sqlalchemy import update

from app.base.access import audit
from app.base.jobs import leases, queue
from app.base.jobs.requests import request_kind, stored_reply
from app.base.jobs.tables import JobRow
from tests.support.jobs import LABEL


def previewing_app():
    app = FastAPI()
    app.post("/preview")(lambda: "Nothing was stored.")
    return app


REQUEST = request_kind(previewing_app)


@pytest.fixture
def claimed(open_site, database_url):
    """A site, its request as a job, and the context that the job's process would have."""
    site = open_site(database_url, example=False)
    scope = {"type": "http", "method": "POST", "path": "/preview", "query_string": ""}
    queue.ask_with_files(site.context, REQUEST, "a", {"scope": scope | {"headers": {}}}, {})
    job = leases.claim(site.context, [REQUEST])
    with closing(leases.FencedDatabase(database_url)) as database:
        database.holder = (context := replace(site.context, database=database)), job
        yield site, job, context


def taken_over(site, job):
    leases.give_up(site.context, job, is_blameless=True)
    return leases.claim(site.context, [REQUEST])


@pytest.mark.parametrize("way", ["write", "write_briefly", "note"])
def test_a_job_that_has_lost_its_lease_commits_in_no_way(claimed, way):
    site, _, context = claimed
    with site.context.database.write() as session:
        session.execute(update(JobRow).values(lease="another's"))
    with pytest.raises(leases.LeaseLostError), getattr(context.database, way)() as session:
        audit.log(context, session, "test.ran", None, LABEL)
    assert site.operator.get("/api/v1/audit").json() == []


@pytest.mark.parametrize("way", ["write", "write_briefly"])
def test_the_next_try_knows_of_a_stored_change(claimed, way):
    site, job, context = claimed
    with getattr(context.database, way)() as session:
        audit.log(context, session, "test.ran", None, LABEL)
    assert taken_over(site, job).has_written


def test_a_preview_that_is_interrupted_after_its_reply_is_just_made_again(claimed):
    site, job, context = claimed
    REQUEST.run(context, job)
    context.database.holder = context, (again := taken_over(site, job))
    REQUEST.run(context, again)
    assert stored_reply(site.context, job.id).body == b'"Nothing was stored."'
