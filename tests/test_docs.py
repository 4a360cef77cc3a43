"""The docs keep up with the code."""

import re
from pathlib import Path

import pytest
import typer

from app.base.settings import Settings
from app.cli import cli, load_command

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
DOCS = "\n".join(page.read_text("utf-8") for page in PAGES)
SOURCES = {".py", ".html", ".po"}


def test_every_setting_is_documented():
    assert [
        name for name in Settings.model_fields if f"`PEAKSHIFT_{name.upper()}`" not in DOCS
    ] == []


def test_compose_passes_on_every_setting():
    passed_on = re.findall(r"PEAKSHIFT_(\w+): ", (ROOT / "docker-compose.yml").read_text())
    assert {name.lower() for name in passed_on} == set(Settings.model_fields)


def test_compose_passes_on_proxies_and_certificates():
    text = (ROOT / "docker-compose.yml").read_text()
    names = ("HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY", "NO_PROXY", "SSL_CERT_FILE")
    assert [name for name in names if not re.search(rf" {name}: .*\${{{name}:", text)] == []


def test_every_route_is_documented(sqlite_site):
    paths = sqlite_site.anyone.get("/openapi.json").json()["paths"]
    routes = [
        f"`{m.upper()} {path.removeprefix('/api/v1')}`" for path in paths for m in paths[path]
    ]
    assert [route for route in routes if route not in DOCS] == []


def test_every_command_is_documented():
    def names(command, prefix):
        if not hasattr(command, "commands"):
            return [prefix]
        return [n for name, sub in command.commands.items() for n in names(sub, f"{prefix} {name}")]

    groups = typer.main.get_command(cli).commands
    found = [n for group in groups for n in names(load_command(group), f"peakshift {group}")]
    assert "peakshift detectors hindcast" in found
    assert [name for name in found if name not in DOCS] == []


def anchors_in(page):
    """As GitHub makes them from the headings."""
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def leads_somewhere(link, page):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors_in(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)]+)", page.read_text("utf-8"))
    assert [link for link in links if not leads_somewhere(link, page)] == []


def test_the_pages_that_the_code_names_exist():
    folders = ("app", "models", "templates", "benchmarks", "tests")
    files = [f for name in folders for f in (ROOT / name).rglob("*") if f.suffix in SOURCES]
    text = "\n".join(file.read_text("utf-8") for file in [*files, ROOT / "docker-compose.yml"])
    links = set(re.findall(r"docs/[\w-]+\.md(?:#[\w-]+)?", text))
    assert "docs/method.md" in links
    assert [link for link in links if not leads_somewhere(link, PAGES[0])] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"](docs/{page.name}) |" not in readme] == []


def test_every_picture_is_shown():
    pictures = (ROOT / "docs" / "images").iterdir()
    assert [each.name for each in pictures if f"images/{each.name})" not in DOCS] == []


def test_the_python_example_prints_what_it_says(capsys):
    text = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    (code,) = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    exec(code, {})
    assert capsys.readouterr().out == code.rpartition("# ")[2]
