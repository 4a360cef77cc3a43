"""The English messages in the source, and the Japanese catalogues.

`python -m tests.support.messages` prints those that lack a translation, ready for a .po file.
"""

import io
import json
from contextlib import redirect_stderr
from functools import cache
from pathlib import Path

from babel.messages import pofile
from babel.messages.extract import extract_from_file

ROOT = Path(__file__).parents[2]
_TAKE_A_TEMPLATE = ["_", "say", "Message", "InputError", "Problem", "BadCell", "__init__"]
KEYWORDS = {**dict.fromkeys(_TAKE_A_TEMPLATE), "ngettext": (1, 2)}


@cache
def in_source():
    sources = [
        ("python", p)
        for folder in ("app", "models", "migrations")
        for p in ROOT.glob(f"{folder}/**/*.py")
    ]
    sources += [("jinja2.ext:babel_extract", p) for p in ROOT.glob("templates/**/*.html")]
    # Babel remarks on every f-string among a message's values.
    with redirect_stderr(io.StringIO()):
        return {
            message: path.relative_to(ROOT)
            for method, path in sorted(sources)
            for _, message, _, _ in extract_from_file(
                method, path, KEYWORDS, options={"silent": "no"}
            )
            if message
        }


def in_catalogues():
    entries = []
    for path in sorted(ROOT.glob("app/base/locales/ja/*.po")):
        with path.open("rb") as file:
            entries += [(m.id, m.string) for m in pofile.read_po(file, locale="ja") if m.id]
    return entries


if __name__ == "__main__":
    translated = dict(in_catalogues())
    for message, path in in_source().items():
        if message not in translated:
            print(f'#: {path}\nmsgid {json.dumps(message, ensure_ascii=False)}\nmsgstr ""\n')
