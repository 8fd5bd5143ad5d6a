"""A script: a workbook on standard input, and its sheets pickled on standard output.

Calamine ends its whole process if memory runs out, and some formats cannot be sized beforehand.
This imports nothing of tbsplit, so that it starts at once.
"""

import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from io import BytesIO
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetVisibleEnum


def _cap_memory(most: int) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a dump would hold patients' cells
        with suppress(ValueError, OSError):  # the cap is lower already, or macOS has none
            resource.setrlimit(resource.RLIMIT_AS, (most, most))


def _sheets(content: bytes, most_cells: int) -> Iterator[tuple[str, Any, Any]]:
    """Each sheet's name, rows and merged ranges. A hidden one has no rows."""
    with CalamineWorkbook.from_filelike(BytesIO(content)) as workbook:
        for about in workbook.sheets_metadata:
            if about.visible != SheetVisibleEnum.Visible:
                yield about.name, None, None
            elif (sheet := workbook.get_sheet_by_name(about.name)).end is not None:
                most_cells -= (sheet.end[0] + 1) * (sheet.end[1] + 1)
                if most_cells < 0:
                    raise MemoryError
                rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
                empty = [""] * (sheet.end[1] + 1)
                rows = [empty if row == empty else row for row in rows]
                yield about.name, rows, sheet.merged_cell_ranges


def main() -> None:
    most_memory, most_cells = map(int, sys.argv[1:])
    _cap_memory(most_memory)
    answer: object
    try:
        answer = list(_sheets(sys.stdin.buffer.read(), most_cells))
    except PasswordError:
        answer = "password"
    except CalamineError:
        answer = "damaged"
    except MemoryError:
        answer = "large"
    pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    main()
