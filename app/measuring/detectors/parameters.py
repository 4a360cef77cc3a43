"""What the detector routes take."""

from dataclasses import replace
from typing import Annotated

from fastapi import Path, UploadFile

from app.base.files.upload import Upload
from app.base.web.dependencies import upload_of
from models.errors import InputError

UPLOAD_BYTES = 200_000_000
_UNPACKED_BYTES = 1_000_000_000

SetId = Annotated[str, Path(alias="set", examples=["simulated"])]
ImportId = Annotated[str, Path(alias="import", max_length=64)]


def uploads_of(files: list[UploadFile] | None) -> list[Upload]:
    if not files:
        raise InputError("Choose a file.", field="file")
    return [replace(upload_of(file), most_bytes=_UNPACKED_BYTES) for file in files]
