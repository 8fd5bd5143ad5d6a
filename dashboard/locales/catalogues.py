"""Find the texts that need translating, and keep the catalogues to exactly those."""

import ast
from collections.abc import Iterator
from pathlib import Path
from typing import Final

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po

FOLDER: Final = Path(__file__).parent
_ROOT: Final = FOLDER.parent.parent
_MARKERS: Final = ("Message", "N_", "_", "text")
_ENGLISH_ONLY: Final = ("dashboard/commands/", "dashboard/cli.py")
_HEADER: Final = """# Made by a language model, and not reviewed by a translator.
msgid ""
msgstr ""
"Language: {code}\\n"
"Content-Type: text/plain; charset=utf-8\\n"

"""


def source_calls() -> Iterator[tuple[str, str, ast.Call]]:
    """Each call in the translated source: its file, the function's name, and the call."""
    for package in ("core", "data", "dashboard"):
        for path in sorted((_ROOT / package).rglob("*.py")):
            file = path.relative_to(_ROOT).as_posix()
            if not file.startswith(_ENGLISH_ONLY):
                nodes = ast.walk(ast.parse(path.read_text("utf-8")))
                calls = (node for node in nodes if isinstance(node, ast.Call))
                for call in sorted(calls, key=lambda call: call.lineno):
                    yield file, getattr(call.func, "id", getattr(call.func, "attr", "")), call


def templates() -> dict[str, str]:
    """Each English template, and the first file that has it.

    Babel's own extractor misses a marked call inside another's arguments.
    """
    found: dict[str, str] = {}
    for file, name, call in source_calls():
        if name in _MARKERS and call.args and isinstance(first := call.args[0], ast.Constant):
            found.setdefault(str(first.value), file)
    return found


def read(code: str) -> Catalog:
    with (FOLDER / f"{code}.po").open("rb") as file:
        return read_po(file)


def update(code: str) -> int:
    """Add new templates and drop unused ones. Gives how many lack a translation."""
    old, new = read(code), Catalog(code)
    for template, file in templates().items():
        known = old.get(template)
        entry = new.add(template, known.string if known else "", [(file, 0)])
        entry.flags.discard("python-format")  # "95% interval" is no format
    with (FOLDER / f"{code}.po").open("wb") as output:
        output.write(_HEADER.format(code=code).encode())
        write_po(output, new, width=100, omit_header=True, include_lineno=False)
    return sum(not entry.string for entry in new if entry.id)
