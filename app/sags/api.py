"""The papers' tables."""

from typing import Annotated, Literal

from fastapi import APIRouter, Path, Query, Response

from app.base.files.csv_writer import csv_bytes
from app.base.web.replies import CSV_REPLY, csv_download
from app.sags import papers

public = APIRouter(tags=["Sags: the papers' tables"])


@public.get("/sags/tables")
def list_paper_tables() -> papers.PaperTables:
    return papers.catalogue()


@public.get("/sags/tables/{name}", response_model=papers.PaperTable, responses=CSV_REPLY)
def read_paper_table(
    name: Annotated[str, Path(examples=["oguchi-factors"])],
    form: Annotated[Literal["json", "csv"], Query(alias="format")] = "json",
) -> papers.PaperTable | Response:
    if form == "json":
        return papers.paper_table(name)
    content = csv_bytes(papers.credited_rows(name))
    return csv_download(f"{name}.csv", content)
