"""The manual's commands and examples run, and its links lead somewhere."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

from core import __version__
from core.review import Step
from data.workspace.access import Operator
from data.workspace.desk import Desk
from data.workspace.workspace import Workspace
from tests.browser.harness import TBSPLIT, Server, free_port
from tests.data.fetch.mirror import isolate, serving
from tests.support import PROJECT, real_tables, tbsplit

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").rglob("*.md"))]
WITH_A_STORE = ("serve", "export", "backup", "verify", "user")


def blocks(page, kind=r"\w*"):
    found = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    return [text for language, text in found if re.fullmatch(kind, language)]


def commands(page):
    lines = (line for block in blocks(page) for line in block.splitlines())
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("tbsplit ")]


@pytest.fixture(scope="module")
def files(real_data, tmp_path_factory):
    """What the manual takes its reader to have."""
    folder = tmp_path_factory.mktemp("manual")
    for year in (2019, 2023):
        shutil.copytree(real_data / "rounds" / str(year), folder / f"who-{year}")
    for name in ("TB_burden_countries", "TB_notifications"):
        shutil.copy(max(real_data.glob(f"downloads/{name}_*")), folder / f"{name}.csv")
    rows = real_tables(2023).table("notifications").head()
    rows.to_excel(folder / "cases.xlsx", index=False, engine="xlsxwriter")
    with Workspace(folder / "store.duckdb") as workspace:
        desk = Desk(workspace, Operator("Reviewer"))
        desk.decide(desk.country(desk.add_round(real_tables(2023)), "KEN"), Step.APPROVED)
    return folder


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_the_commands_run(page, files, real_data, tmp_path, monkeypatch):
    steps = commands(page)
    written = [step[step.index("--out") + 1] for step in steps if "--out" in step]
    folder = shutil.copytree(files, tmp_path / "reader", ignore=shutil.ignore_patterns(*written))
    with serving(real_data) as mirror:
        isolate(monkeypatch, tmp_path / "cache", mirror.url)
        for step in steps:
            if step[0] in WITH_A_STORE and "--store" not in step:
                step += ["--store", "store.duckdb"]  # never the user's own
            if step[0] == "serve":
                port = free_port()
                with Server(folder, port=port, command=(*TBSPLIT, *step, "--port", port)) as server:
                    assert f"Opening {server.url}" in server.log
            else:
                done = tbsplit(*step, cwd=folder)
                assert done.returncode == 0, (step, done.stderr)


def test_the_python_example_runs(tmp_path):
    (example,) = blocks(PROJECT / "docs" / "python.md", "python")
    printed = subprocess.check_output([sys.executable, "-X", "utf8", "-c", example], cwd=tmp_path)
    assert b"plausible splits" in printed
    assert (tmp_path / "pyramid.html").stat().st_size > 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https://)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_citation_names_this_version():
    assert f"\nversion: {__version__}\n" in (PROJECT / "CITATION.cff").read_text("utf-8")
