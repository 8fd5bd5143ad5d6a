"""A round on disk: `round.toml` and one CSV file per table."""

import shutil
import tempfile
import tomllib
from pathlib import Path

import tomli_w

from core.messages import Message, UserError
from data.schema import TABLES
from data.tables import RoundTables, from_csv, to_csv


def read_round(folder: Path) -> RoundTables:
    header = tomllib.loads((folder / "round.toml").read_text("utf-8"))
    tables = {
        name: from_csv(name, path.read_text("utf-8"))
        for name in TABLES
        if (path := folder / f"{name}.csv").exists()
    }
    return RoundTables(
        header["name"],
        header["year"],
        header["source"],
        tables,
        header.get("practice", False),
        tuple(map(Message.from_json, header.get("notes", ()))),
    )


def write_round(round_: RoundTables, folder: Path) -> None:
    """Write all of the round or none of it, and never over other files."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise UserError(
            Message("{folder} exists already. Choose a new or empty folder.", folder=str(folder))
        )
    header: dict[str, object] = {"name": round_.name, "year": round_.year, "source": round_.source}
    if round_.practice:
        header["practice"] = True
    if round_.notes:
        header["notes"] = [note.to_json() for note in round_.notes]
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".tbsplit-") as scratch:
        staged = Path(scratch, "round")
        staged.mkdir()
        (staged / "round.toml").write_bytes(tomli_w.dumps(header).encode())
        for name, frame in round_.tables.items():
            (staged / f"{name}.csv").write_bytes(to_csv(frame).encode())
        if folder.exists():
            folder.rmdir()
        shutil.move(staged, folder)
