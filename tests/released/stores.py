import lzma
from pathlib import Path


def released_store(commit, folder):
    """A copy of the store that this release wrote."""
    path = folder / "store.duckdb"
    path.write_bytes(
        lzma.decompress(Path(__file__).with_name(commit).joinpath("store.duckdb.xz").read_bytes())
    )
    return path
