import json

import pytest

from core.messages import UserError
from data.exports import bundle
from data.exports.bundle import CHECKSUMS, checksums, read_bundle
from data.exports.catalogue import Format, export
from data.exports.packing import zipped
from data.round_folder import read_round
from data.workspace.access import Operator
from data.workspace.desk import Desk
from data.workspace.workspace import Workspace
from tests.data.exports.reviewed import APPROVED, FORMULA, HOSTILE, ROUND, records, unzipped


@pytest.fixture(scope="module")
def content(desk):
    return export(desk, ROUND, Format.BUNDLE).content


def resealed(content, name, change):
    """As someone would forge it who knows how to recompute checksums."""
    files = unzipped(content)
    del files[CHECKSUMS]
    if name.endswith(".json"):
        change(stored := json.loads(files[name]))
        files[name] = json.dumps(stored).encode()
    else:
        files[name] = change(files[name])
    return zipped(files | {CHECKSUMS: checksums(files)})


@pytest.mark.parametrize("drafts", [False, True])
def test_another_store_verifies_it_and_exports_the_same(desk, drafts, tmp_path):
    def past(desk):
        countries = desk.release(ROUND, drafts).countries
        return [
            (one.country.name, m.event.step, m.event.who, m.event.at, m.event.why, m.changes)
            for one in countries
            for m in one.timeline
        ]

    archive = read_bundle(export(desk, ROUND, Format.BUNDLE, drafts=drafts).content)
    with Workspace(tmp_path / "other.duckdb") as workspace:
        other = Desk(workspace, Operator("Receiver"))
        assert other.add_archive(archive) == ROUND
        assert {v.iso3: v.differences for v in other.verify(ROUND)} == dict.fromkeys(APPROVED, ())
        assert past(other) == past(desk)
        ours, theirs = (export(d, ROUND, Format.DATABASE_CSV, drafts=drafts) for d in (desk, other))
        assert ours == theirs


def test_it_holds_a_round_folder_and_only_approved_results(content, tmp_path):
    files = unzipped(content)
    for name in (name for name in files if name.startswith("inputs/")):
        (tmp_path / name.removeprefix("inputs/")).write_bytes(files[name])
    assert read_round(tmp_path).practice
    names = {row["iso3"]: row["name"] for row in records(files["inputs/countries.csv"])}
    assert names[HOSTILE] == f"'{FORMULA}"
    results = records(files["results.csv"])
    assert {(row["iso3"], row["status"]) for row in results} == {(c, "approved") for c in APPROVED}
    assert b"Late reports" not in files["history.json"]
    assert files["README.txt"].startswith(b"Practice data")


def test_damaged_changed_and_foreign_files_are_refused(content):
    files = unzipped(content)
    without_history = {name: files[name] for name in files if name != "history.json"}
    for bad, cause in (
        (b"", "not a tbsplit bundle"),
        (zipped({"table.csv": b"a,b"}), "not a tbsplit bundle"),
        (content[:-200], "damaged"),
        (content[:5000] + bytes(50) + content[5050:], "damaged"),
        (zipped(files | {"bundle.json": b"[" * 100_000}), "damaged"),
        (zipped(files | {"inputs/totals.csv": b"iso3"}), "checksums: inputs/totals.csv"),
        (zipped(files | {"../extra": b""}), "checksums: ../extra"),
        (zipped(without_history), "checksums: history.json"),
        (zipped(dict.fromkeys(map(str, range(1001)), b"")), "too large"),
    ):
        with pytest.raises(UserError, match=cause):
            read_bundle(bad)


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_UNPACKED_BYTES"])
def test_an_oversized_bundle_is_refused(content, limit, monkeypatch):
    monkeypatch.setattr(bundle, limit, len(content) - 1)
    with pytest.raises(UserError, match="too large"):
        read_bundle(content)


def note(template):
    message = {"template": template, "values": {"x": 1}}
    return lambda runs: runs[0]["estimate"]["notes"].append(message)


FORGERIES = {
    "newer format": ("bundle.json", lambda m: m.update(version=4), "Update tbsplit"),
    "seed": ("bundle.json", lambda m: m["settings"].update(seed="1"), "settings are not valid"),
    "label": ("bundle.json", lambda m: m["round"].update(practice=False), "not those from which"),
    "input": ("inputs/totals.csv", lambda t: t.replace(b"2013", b"2012"), "not those from which"),
    "negative": ("inputs/population.csv", lambda t: t.replace(b"2023,", b"2023,-"), "negative"),
    "repaired": ("inputs/countries.csv", lambda t: t.replace(b"EUR", b"euro"), "not as tbsplit"),
    "result": ("results.csv", lambda t: t.replace(b"0-4,m,", b"0-4,m,1"), "does not follow"),
    "edit": ("runs.json", lambda r: r[0]["edits"].update(other=1), "is not valid"),
    "shape": ("runs.json", lambda r: r[0]["estimate"]["notified"]["cells"].pop(), "is not valid"),
    "field": ("runs.json", lambda r: r[0].pop("settings"), "damaged"),
    "attribute": ("runs.json", note("{x.__class__}"), "not plain text"),
    "padding": ("runs.json", note("{x:>999999}"), "not plain text"),
    "no value": ("runs.json", note("{y}"), "damaged"),
    "lost run": ("runs.json", lambda r: r.pop(), "history does not fit"),
    "other's run": ("history.json", lambda h: h[-1].update(run=h[0]["run"]), "does not fit"),
    "order": ("history.json", lambda h: h.reverse(), "history does not fit"),
    "signer": ("history.json", lambda h: h[-1].update(who=None), "history does not fit"),
    "half a character": ("history.json", lambda h: h[-1].update(why="\ud800"), "damaged"),
}


@pytest.mark.parametrize(("name", "change", "cause"), FORGERIES.values(), ids=FORGERIES)
def test_fresh_checksums_do_not_get_bad_content_through(content, name, change, cause):
    with pytest.raises(UserError, match=cause):
        read_bundle(resealed(content, name, change))
