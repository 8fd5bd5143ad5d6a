"""WHO's current public CSV downloads. They change without notice, so they are never cached."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from typing import Final

from core.messages import Message, UserError
from data.fetch.download import NotOffered, cut_short, download, refuse_web_page, shown

_WHO: Final = "https://extranet.who.int/tme"
_REPORT_MONTH: Final = 11
_COMPARISON: Final = "estimates_age_sex"
DATASETS: Final = {
    "estimates": ("TB_burden_countries", "e_inc_num"),
    "notifications": ("TB_notifications", "c_newinc"),
    _COMPARISON: ("TB_burden_age_sex", "age_group"),
}
"""By WHO's name for each: how its file name starts, and a column that tells it from the others."""


def year_reached(year: int, today: date | None = None) -> list[Message]:
    """WHO's server may go on giving last year's files after a report has come out."""
    today = today or date.today()
    said = [Message("WHO's current files reach {year}.", year=year)]
    if year < (expected := today.year - (1 if today.month >= _REPORT_MONTH else 2)):
        said.append(
            Message(
                "That looks old: the report with {expected} was due by November {due}. Newer files "
                "are published on WHO's TB data page, and on GitHub with each report (for 2026, "
                "in GTB-TME/gtbreport2026, under gtb_database). Download and import them.",
                expected=expected,
                due=expected + 1,
            )
        )
    return said


def current_downloads(
    mirror: str | None, notes: list[Message], on_file: Callable[[], None]
) -> list[tuple[str, bytes]]:
    """Each file's name and content. The published splits are optional: nothing rests on them."""
    files, saved = [], dict[str, str]()
    for dataset, (stem, _) in DATASETS.items():
        try:
            if not saved:
                try:
                    url = f"{mirror or _WHO}/generateCSV.asp?ds={dataset}"
                    files.append((f"{stem}_{date.today()}.csv", _table(url, dataset)))
                except NotOffered:
                    if files or not mirror or not (saved := _saved_copies(mirror)):
                        raise
            if mirror and saved:
                files.append(_saved_copy(mirror, saved, dataset))
        except UserError as error:
            if dataset != _COMPARISON:
                raise
            notes.append(no_comparison(error))
        on_file()
    if mirror and saved:
        notes.append(
            Message(
                "These files are saved copies from {address}, and may be older than WHO's "
                "current data: {files}.",
                address=shown(f"{mirror}/downloads/"),
                files=tuple(name for name, _ in files),
            )
        )
    return files


def is_optional(file_name: str) -> bool:
    return _stem(file_name).startswith(DATASETS[_COMPARISON][0])


def _stem(name: str) -> str:
    """The files of the 2026 report have one more word in their names."""
    return name.replace("TB_burden_estimates_", "TB_burden_")


def no_comparison(error: UserError) -> Message:
    return Message(
        "WHO's current splits by age and sex could not be had, so the newest year "
        "has no published comparison. {cause}",
        cause=error.messages[0],
    )


def _table(url: str, dataset: str) -> bytes:
    def check(content: bytes, url: str) -> None:
        refuse_web_page(content, url)
        # There is no checksum, and a reply need not state its length. WHO ends every row.
        if not content.endswith(b"\n"):
            raise cut_short(url)
        column = DATASETS[dataset][1]
        if column.encode() not in content.partition(b"\n")[0]:
            raise NotOffered(
                Message(
                    "{address} is not the table expected: it has no column {column}. Download "
                    "the file from WHO's TB data page, and import it.",
                    address=shown(url),
                    column=column,
                )
            )

    return download(url, check)


def _saved_copies(mirror: str) -> dict[str, str]:
    """The name of each file's newest copy in a static mirror's downloads/ listing."""
    with suppress(NotOffered):
        listing = download(f"{mirror}/downloads/").decode(errors="replace")
        found = re.findall(r"(TB_[a-z_]+)_(\d{4}-\d\d-\d\d)\.csv", listing)
        wanted = {stem for stem, _ in DATASETS.values()}
        copies = sorted((day, name) for name, day in found if _stem(name) in wanted)
        return {_stem(name): f"{name}_{day}.csv" for day, name in copies}
    return {}


def _saved_copy(mirror: str, saved: dict[str, str], dataset: str) -> tuple[str, bytes]:
    stem = DATASETS[dataset][0]
    # Copies from an earlier report would put old figures over newer ones.
    years = {own: name.rpartition("_")[2][:4] for own, name in saved.items()}
    if years.get(stem) != (year := max(years.values())):
        raise NotOffered(
            Message(
                "{address} lists no {file} from {year}, the year of its newest file. Add one.",
                address=shown(f"{mirror}/downloads/"),
                file=stem,
                year=year,
            )
        )
    name = saved[stem]
    return name, _table(f"{mirror}/downloads/{name}", dataset)
