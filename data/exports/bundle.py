"""A round with its past as one zip archive, which another installation can import and verify."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict
from datetime import date, datetime
from hashlib import sha256
from io import BytesIO
from typing import Final
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

import numpy as np
import pandas as pd
import tomli_w

from core import __version__
from core.messages import Message, UserError
from core.review import CHANGES, Step
from data.exports.bundle_checks import check_archive, check_messages, require
from data.exports.bundle_inputs import input_files, read_revisions
from data.exports.edition import DRAFT_NOTICE
from data.exports.packing import zipped
from data.practice import PRACTICE_NOTICE
from data.readers.limits import MAX_BYTES, MAX_UNPACKED_BYTES, MEGABYTE
from data.readers.sheets import ZIP_ERRORS
from data.results import estimates_frame
from data.store import codec
from data.store.database import now
from data.store.records import Event, Run
from data.tables import to_csv
from data.workspace.publishing import Archive
from data.workspace.state import standings

FORMAT: Final = "tbsplit-bundle"
VERSION: Final = 3
"""Raise it for any change that an older tbsplit would misread, and keep reading the old ones."""
MANIFEST: Final = "bundle.json"
CHECKSUMS: Final = "SHA256SUMS"
_MOST_FILES: Final = 1000
_MALFORMED: Final = (
    ArithmeticError,
    AttributeError,
    LookupError,
    RecursionError,
    TypeError,
    ValueError,
)
_ABOUT: Final = Message(
    "This is a round of tuberculosis estimates by age and sex. The figures are in results.csv. "
    "To import and verify it, run: tbsplit bundle FILE"
)


def write_bundle(archive: Archive, drafts: bool) -> bytes:
    round_ = archive.tables
    header = {
        "name": round_.name,
        "year": round_.year,
        "source": round_.source,
        "practice": round_.practice,
    }
    inputs, places = input_files(archive.revisions)
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "program_version": __version__,
        "made_at": now().isoformat(),
        "drafts": drafts,
        "round": header,
        "notes": codec.messages_to_json(round_.notes),
        "settings": codec.settings_to_json(archive.settings),
        "earlier_revisions": [
            {"source": one.source, "notes": codec.messages_to_json(one.notes), "tables": files}
            for one, files in zip(archive.earlier, places, strict=True)
        ],
    }
    about = (*[PRACTICE_NOTICE] * round_.practice, *[DRAFT_NOTICE] * drafts, _ABOUT)
    if withheld := tuple(c for c, s in sorted(standings(archive.history).items()) if s.withheld):
        about += (
            Message(
                "Withheld from publication, and left out of results.csv: {countries}. The other "
                "files hold their figures, so do not publish this bundle.",
                countries=withheld,
            ),
        )
    history = list(map(_event_to_json, archive.history))
    texts = {
        MANIFEST: json.dumps(manifest, indent=1, ensure_ascii=False),
        "README.txt": "".join(f"{line}\n" for line in about),
        "inputs/round.toml": tomli_w.dumps(header),
        **inputs,
        "runs.json": json.dumps([_run_to_json(run) for run in archive.runs], ensure_ascii=False),
        "history.json": json.dumps(history, indent=1, ensure_ascii=False),
        "results.csv": to_csv(
            _results(archive).assign(**{"note": str(PRACTICE_NOTICE)} if round_.practice else {})
        ),
    }
    files = {name: text.encode() for name, text in texts.items()}
    return zipped(files | {CHECKSUMS: checksums(files)})


def read_bundle(content: bytes) -> Archive:
    """A bundle's content, checked so that it is safe to store. `Desk.verify` then recomputes it."""
    files = _unpacked(content)
    try:
        _check_version(files)
        _check_sums(files)
        archive = _archive(files)
        check_archive(archive)
        _check_results(archive, files["results.csv"])
    except _MALFORMED as error:
        raise _damaged() from error
    return archive


def checksums(files: Mapping[str, bytes]) -> bytes:
    """In the format of `sha256sum`."""
    return "".join(f"{sha256(files[name]).hexdigest()}  {name}\n" for name in files).encode()


def _unpacked(content: bytes) -> dict[str, bytes]:
    """In memory only: no name in the archive ever becomes a path."""
    too_large = Message(
        "The file is too large for a bundle: the limits are {packed} MB, {unpacked} MB unpacked, "
        "and {files} files. Check that it is the right file.",
        packed=MAX_BYTES // MEGABYTE,
        unpacked=MAX_UNPACKED_BYTES // MEGABYTE,
        files=_MOST_FILES,
    )
    if len(content) > MAX_BYTES:
        raise UserError(too_large)
    if not content.startswith(b"PK"):
        raise _not_a_bundle()
    try:
        with ZipFile(BytesIO(content)) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            if len(members) > _MOST_FILES or sum(m.file_size for m in members) > MAX_UNPACKED_BYTES:
                raise UserError(too_large)
            files = {}
            for member in members:
                # Only these two methods stop unpacking at the size that the archive declares.
                if member.filename in files or member.compress_type not in (
                    ZIP_STORED,
                    ZIP_DEFLATED,
                ):
                    raise _damaged()
                with archive.open(member) as file:
                    files[member.filename] = file.read(member.file_size)
    except ZIP_ERRORS as error:
        raise _damaged() from error
    return files


def _check_version(files: Mapping[str, bytes]) -> None:
    manifest = json.loads(files.get(MANIFEST, b"{}"))
    if manifest.get("format") != FORMAT:
        raise _not_a_bundle()
    if manifest["version"] > VERSION:
        raise UserError(
            Message(
                "The bundle has format {found}, and this tbsplit reads formats up to {known}. "
                "Update tbsplit, then try again.",
                found=int(manifest["version"]),
                known=VERSION,
            )
        )


def _check_sums(files: Mapping[str, bytes]) -> None:
    found = checksums({name: content for name, content in files.items() if name != CHECKSUMS})
    if lines := set(found.decode().splitlines()) ^ set(files[CHECKSUMS].decode().splitlines()):
        raise UserError(
            Message(
                "The bundle was changed after it was made. These files do not match its "
                "checksums: {files}. Ask for a new copy.",
                files=tuple(sorted({line.partition("  ")[2][:80] for line in lines}))[:_MOST_FILES],
            )
        )


def _archive(files: Mapping[str, bytes]) -> Archive:
    manifest, runs, history = (
        json.loads(files[name]) for name in (MANIFEST, "runs.json", "history.json")
    )
    check_messages([manifest, runs, history])
    *earlier, latest = read_revisions(manifest, files)
    return Archive(
        latest,
        codec.round_settings_from_json(manifest["settings"]),
        tuple(map(_run_from_json, runs)),
        tuple(map(_event_from_json, history)),
        tuple(earlier),
    )


def _results(archive: Archive) -> pd.DataFrame:
    """Each country's latest run, for people. Without drafts, that is its approved run."""
    runs, frames = {run.id: run for run in archive.runs}, []
    for _, standing in sorted(standings(archive.history).items()):
        run = runs[standing.current]
        approved = standing.approval and standing.approval.run == run.id
        frame = estimates_frame([run.estimate], run.settings.intervals, fine=False)
        if len(frame):
            frame = frame.assign(status="approved" if approved else "draft")
            frames.append(frame[:0] if standing.withheld else frame)
    return pd.concat(frames, ignore_index=True)


def _check_results(archive: Archive, content: bytes) -> None:
    """Verification recomputes the runs, so the table that people read must follow from them."""
    expected = _results(archive)
    found = pd.read_csv(BytesIO(content))[list(expected.columns)]
    figures = ["best", "lo", "hi", "sd"]
    if found.empty and expected.empty:
        return
    require(
        found.drop(columns=figures).equals(expected.drop(columns=figures))
        and np.allclose(found[figures], expected[figures], rtol=1e-9, atol=1e-9, equal_nan=True),
        Message("Its table of results does not follow from its runs."),
    )


def _event_to_json(event: Event) -> codec.Json:
    reply_by = event.reply_by and event.reply_by.isoformat()
    return asdict(event) | {"at": event.at.isoformat(), "reply_by": reply_by}


def _event_from_json(stored: codec.Json) -> Event:
    step, reply_by = Step(stored["step"]), stored.get("reply_by")
    # Formats before 3 give no roles, so whoever has a login may have been an expert.
    unknown = step in CHANGES and bool(re.search(r" \([^ ()]+\)$", stored["who"]))
    read: codec.Json = {
        "step": step,
        "at": datetime.fromisoformat(stored["at"]),
        "reply_by": None if reply_by is None else date.fromisoformat(reply_by),
        "by_expert": bool(stored.get("by_expert", unknown)),
    }
    return Event(**stored | read)


def _run_to_json(run: Run) -> codec.Json:
    settings, estimate = codec.settings_to_json(run.settings), codec.estimate_to_json(run.estimate)
    return vars(run) | {"settings": settings, "estimate": estimate}


def _run_from_json(stored: codec.Json) -> Run:
    settings = codec.settings_from_json(stored["settings"])
    estimate = codec.estimate_from_json(stored["estimate"], settings.intervals)
    fields: codec.Json = {**stored, "settings": settings, "estimate": estimate}
    return Run(**fields)


def _damaged() -> UserError:
    return UserError(Message("The bundle is damaged or incomplete. Ask for a new copy."))


def _not_a_bundle() -> UserError:
    return UserError(
        Message("This is not a tbsplit bundle. Choose a zip file that was exported as a bundle.")
    )
