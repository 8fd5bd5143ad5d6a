"""An installed copy, outside the checkout, and `streamlit run` inside it."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.browser.harness import Server, free_port
from tests.support import PROJECT

PIP = (sys.executable, "-m", "pip")
OFFLINE = ("--quiet", "--no-deps", "--no-index", "--no-build-isolation")


def source(kind, folder):
    if kind == "wheel":
        subprocess.run([*PIP, "wheel", *OFFLINE, "-w", folder, PROJECT], check=True)
        return next(folder.glob("*.whl"))
    if not ((PROJECT / ".git").exists() and shutil.which("git")):
        pytest.skip("this copy is not a git checkout")
    return f"git+{PROJECT.as_uri()}"


@pytest.mark.parametrize("kind", ["wheel", "git"])
def test_an_installed_copy_does_the_same_job(visit, kind, computed_practice, tmp_path):
    site = tmp_path / "site"
    subprocess.run(
        [*PIP, "install", *OFFLINE, "--target", site, source(kind, tmp_path)], check=True
    )
    environment = {"PYTHONPATH": str(site)}
    where = subprocess.check_output(
        [sys.executable, "-c", "import dashboard; print(dashboard.__file__)"],
        cwd=tmp_path,
        env=os.environ | environment,
        text=True,
    )
    assert where.startswith(str(site))

    shutil.copy(computed_practice, tmp_path)
    with Server(tmp_path, environment=environment) as server:
        user = visit(server, country="XEA")
        theme = user.page.locator(".st-key-page_country button").evaluate(
            "button => getComputedStyle(button).backgroundColor"
        )
        assert theme == "rgb(0, 90, 143)"
        user.act("Approve", name="Reviewer")
        user.go("export")
        user.pick("Country briefs (PDF)")
        assert user.download().path().read_bytes().startswith(b"%PDF")
        user.follow(page="queue", lang="fr")
        assert user.main.locator("h1").inner_text() != "Review queue"
        user.page.close()


def test_streamlit_run_opens_the_practice_round(visit, computed_practice, tmp_path):
    shutil.copytree(PROJECT / ".streamlit", tmp_path / ".streamlit")
    store, port = shutil.copy(computed_practice, tmp_path), free_port()
    app = PROJECT / "dashboard" / "app.py"
    command = (sys.executable, "-m", "streamlit", "run", app, "--server.port", port)
    with Server(
        tmp_path, port=port, command=command, environment={"TBSPLIT_STORE": store}
    ) as server:
        user = visit(server)
        user.sees("Practice data")
        user.sees("Umber Kingdom")
        user.page.close()
