"""What a person waits for in Chromium: re-runs, pages, starts, twenty open pages, a slow line."""

import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter

from tests.benchmarks import slow_line
from tests.benchmarks.measure import baseline
from tests.browser.harness import Server, Visitor, chromium
from tests.support import REAL_DATA

OPEN_PAGES = 20

# The time from the click to the frame after the last change of the page.
_WATCH = """() => {
    addEventListener("pointerup", () => window.clicked = performance.now(), true);
    new MutationObserver(() => requestAnimationFrame(() => window.drawn = performance.now()))
        .observe(document.querySelector(".stMain"), {subtree: true, childList: true});
}"""


def waited(user, step):
    step()
    user.page.wait_for_timeout(400)
    return user.page.evaluate("(window.drawn - window.clicked) / 1000")


def opened(browser, server, **place):
    user = Visitor(browser, server.url).open(**place)
    user.page.evaluate(_WATCH)
    return user


def start(browser, server):
    user = Visitor(browser, server.url)
    began = perf_counter()
    with server:
        user.page.goto(server.url)
        user.page.locator("h1").wait_for()
        seconds = perf_counter() - began
    user.context.close()
    return seconds


def one_user(user):
    times = {"Next country": [waited(user, lambda: user.click("Next")) for _ in range(10)]}
    pages = ("queue", "countries", "gallery", "world", "export", "rounds", "people", "country")
    times["Another page"] = [waited(user, lambda page=page: user.go(page)) for page in pages]
    views = ("Deaths", "Trend", "Why this estimate", "Estimate", "History", "Edit")
    times["Another view of a country"] = [waited(user, lambda v=v: user.pick(v)) for v in views]
    times["Re-run to redrawn pyramid"] = re_runs(user, "Previous")
    times["The review queue, with its pyramids"] = []
    for _ in range(5):
        user.go("export")
        times["The review queue, with its pyramids"].append(waited(user, lambda: user.go("queue")))
    return times


def re_runs(user, move):
    waits = []
    for _ in range(8):
        user.paste("1234", row=1)
        waits.append(waited(user, lambda: user.click("Re-run")))
        user.sees("Not saved yet")
        user.click(move)
    return waits


def with_other_settings(browser, year, *flags):
    round_ = REAL_DATA / "rounds" / year
    source = round_ if round_.is_dir() else "practice"
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder), "--round", source, *flags) as server,
    ):
        user = opened(browser, server, page="country", view="edit")
        waits = re_runs(user, "Next")
        user.context.close()
    return {f"Re-run with `{' '.join(flags)}`": waits}


def many_pages(browser, server):
    users = [opened(browser, server, page="country") for _ in range(OPEN_PAGES)]
    in_turn = [waited(user, lambda user=user: user.click("Next")) for user in users]
    for user in users:
        user.button("Next").click()
    users[0].page.wait_for_timeout(5000)
    together = [user.page.evaluate("(window.drawn - window.clicked) / 1000") for user in users]
    assert not [fault for user in users for fault in user.faults]
    return {
        f"Next country, {OPEN_PAGES} pages open": in_turn,
        "The same, all clicked in quick succession": together,
    }


def main():
    round_ = REAL_DATA / "rounds" / "2023"
    source = round_ if round_.is_dir() else "practice"
    unit, _ = baseline()
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        adding, server = Server(Path(folder), "--round", source), Server(Path(folder))
        times = {
            "First start, computing the round": [start(browser, adding)],
            "Later start": [start(browser, server) for _ in range(5)],
            "Later start with `--round`": [start(browser, adding) for _ in range(5)],
        }
        with server:
            user = opened(browser, server, page="country")
            times |= one_user(user)
            user.context.close()
            times |= many_pages(browser, server)
        times |= with_other_settings(browser, "2023", "--intervals", "simulated")
        times |= with_other_settings(browser, "2024", "--approach", "who2025")
    print(f"Baseline: {unit:.2f} s\n\n| Wait | Median | Longest | Median ÷ baseline |")
    print("| --- | --- | --- | --- |")
    for name, waits in times.items():
        print(
            f"| {name} | {median(waits):.2f} s | {max(waits):.2f} s | {median(waits) / unit:.1f} |"
        )
    slow_line.main()
