"""What every forked process would otherwise load for itself."""

from sqlalchemy.orm import configure_mappers

from app import cli, main
from app.base.web.handover import answer_here, app_of_this_process
from tests.support.shortcuts import share_compiled_statements, spare_the_collector

cli.load_command("serve")
configure_mappers()
share_compiled_statements()
# A path that no route has makes every route get ready.
_NOWHERE = {"type": "http", "method": "GET", "path": "/api/-", "query_string": b"", "headers": []}
answer_here(app_of_this_process(main._with_routes), _NOWHERE, b"")
spare_the_collector()
