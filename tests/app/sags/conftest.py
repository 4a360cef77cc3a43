import pytest
from fastapi.testclient import TestClient

from app.base.settings import Settings
from app.main import build_app
from tests.support.damage import damaged
from tests.support.needs import PUBLIC_DATA, tries


@pytest.fixture(scope="session")
def client(tmp_path_factory):
    """These routes keep nothing, so one application serves every test."""
    app = build_app(Settings(database_url=f"sqlite:///{tmp_path_factory.mktemp('sags')}/test.db"))
    with TestClient(app) as client:
        yield client


@pytest.fixture
def post(client):
    def send(operation, status=200, **body):
        reply = client.post(f"/api/v1/sags/{operation}", json=body)
        assert reply.status_code == status, reply.text[:1000]
        return reply.json()

    return send


@pytest.fixture
def upload(client):
    def send(operation, content, status=200, others=None, **options):
        files = {"file": content} | (others or {})
        files = {name: (f"{name}.txt", data) for name, data in files.items() if data is not None}
        reply = client.post(f"/api/v1/sags/{operation}", files=files, params=options)
        assert reply.status_code == status, reply.text[:1000]
        return reply.json()

    return send


@pytest.fixture
def statuses_when_damaged(client):
    def send(operation, content, count):
        copies = damaged(content.encode(), tries(count))
        url = f"/api/v1/sags/{operation}"
        return {client.post(url, files={"file": ("f", data)}).status_code for data in copies}

    return send


@pytest.fixture
def public_data():
    if not PUBLIC_DATA.is_dir():
        pytest.skip("The public data is not in ../shared/data")
    return PUBLIC_DATA
