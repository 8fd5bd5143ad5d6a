"""The first pyramid on a slow line, today and in the first release."""

import io
import subprocess
import tarfile
import tempfile
from base64 import b64decode
from pathlib import Path
from time import perf_counter

from tests.browser.harness import SCREEN, Server, Visitor, chromium
from tests.support import PROJECT, REAL_DATA

RELEASED = "db10890"
BYTES_PER_SECOND = 1.6e6 / 8
LINE = {
    "offline": False,
    "latency": 300,
    "downloadThroughput": BYTES_PER_SECOND,
    "uploadThroughput": BYTES_PER_SECOND,
}


def visit(context, address):
    """Seconds to the first words and to the pyramid, and the bytes received by then."""
    page, sizes = context.new_page(), []
    tools = context.new_cdp_session(page)

    def count_frame(event):  # Chromium reports a frame unpacked, so this errs on the high side
        sizes.append(len(b64decode(event["response"]["payloadData"])))

    tools.on("Network.loadingFinished", lambda event: sizes.append(event["encodedDataLength"]))
    tools.on("Network.webSocketFrameReceived", count_frame)
    tools.send("Network.enable")
    tools.send("Network.emulateNetworkConditions", LINE)
    began = perf_counter()
    page.goto(address, wait_until="commit")
    page.locator(".stPlotlyChart .barlayer .point").first.wait_for(timeout=300_000)
    seconds, received = perf_counter() - began, sum(sizes)
    painted = page.evaluate("performance.getEntriesByName('first-contentful-paint')[0].startTime")
    page.wait_for_load_state("networkidle")
    page.close()
    return painted / 1000, seconds, received


def two_visits(browser, code, folder):
    round_ = REAL_DATA / "rounds" / "2023"
    source, country = (round_, "IND") if round_.is_dir() else ("practice", "XEA")
    folder.mkdir()
    with Server(folder, "--round", source, environment={"PYTHONPATH": str(code)}) as server:
        Visitor(browser, server.url).open(country=country).context.close()  # computes the round
        with browser.new_context(viewport=SCREEN) as context:
            return [visit(context, f"{server.url}/?country={country}") for _ in range(2)]


def released_code(folder):
    archive = subprocess.run(["git", "archive", RELEASED], cwd=PROJECT, capture_output=True)
    if archive.returncode:
        return None
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def main():
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        visits = {"today": two_visits(browser, PROJECT, Path(scratch, "today"))}
        if code := released_code(Path(scratch, "code")):
            visits[RELEASED] = two_visits(browser, code, Path(scratch, "released"))
    print("\n| At 1.6 Mbit/s and 300 ms | First words | Pyramid | Received |")
    print("| --- | --- | --- | --- |")
    for version, both in visits.items():
        for which, (words, pyramid, size) in zip(("First", "Second"), both, strict=True):
            times = f"{words:.1f} s | {pyramid:.1f} s"
            print(f"| {which} visit, {version} | {times} | {size / 1000:.0f} kB |")
    if code:
        share = visits["today"][0][1] / visits[RELEASED][0][1]
        print(f"\nThe first pyramid takes {share:.2f} of the time that it took at {RELEASED}.")
    else:
        print(f"\nThis copy lacks commit {RELEASED}, so there is nothing to compare with.")


if __name__ == "__main__":
    main()
