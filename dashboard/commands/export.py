"""`tbsplit export` and `tbsplit bundle`: estimates out of a store, and a bundle into one."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from core.messages import Message, UserError
from core.settings import IntervalRule
from dashboard.commands.options import StoreOption, codes_in, progress_bar, say
from dashboard.commands.store import operator_desk
from data.exports.catalogue import Format
from data.staging import write_whole

if TYPE_CHECKING:
    from data.workspace.years.choosing import Landing


def export(
    out: Annotated[
        Path,
        typer.Option(metavar="PATH", help="The file to write, or a folder to have it named."),
    ],
    store: StoreOption = None,
    round_name: Annotated[
        str,
        typer.Option(
            "--round",
            metavar="NAME",
            help="By default, the one chosen as current, else the last added.",
        ),
    ] = "",
    format: Annotated[
        Format,
        typer.Option(
            metavar="F",
            help="who-csv: WHO's public layout, rounded. database-csv: its database layout, "
            "unrounded, with deaths. workbook: Excel. briefs: a PDF for each country. plot-book: "
            "all pyramids in one PDF. bundle: the whole round, for `tbsplit bundle`. "
            "coverage-csv: missed cases and coverage by age and sex. "
            "r-tables: the six R files of WHO's report, with withheld countries.",
        ),
    ] = Format.WHO_CSV,
    country: Annotated[
        str, typer.Option(metavar="A,B", help="Only these countries, and no regional totals.")
    ] = "",
    drafts: Annotated[
        bool,
        typer.Option("--drafts", help="Each country's current version, marked if not approved."),
    ] = False,
    language: Annotated[
        Literal["en", "fr", "es", "ru"], typer.Option(help="Of the workbook and the PDFs.")
    ] = "en",
    fine_ages: Annotated[
        bool, typer.Option("--fine-ages", help="Add incidence in 5-year bands from 5 to 24.")
    ] = False,
    intervals: Annotated[
        IntervalRule | None,
        typer.Option(help="By default, each run's own. `tbsplit run --help` says what each does."),
    ] = None,
    all_years: Annotated[
        bool,
        typer.Option("--all-years", help="Under who2025, every year: in CSV and the workbook."),
    ] = False,
    public: Annotated[
        bool,
        typer.Option(
            "--public", help="Leave out logins, comments, reasons, warnings and file names."
        ),
    ] = False,
) -> None:
    """Write a round's approved estimates as CSV, Excel, PDF or a bundle.

    For example: tbsplit export --format briefs --country KEN --language fr --out briefs
    """
    from dashboard import i18n
    from data.exports import catalogue

    with operator_desk(store) as desk:
        name = _chosen_round(round_name, [info.name for info in desk.rounds()], desk.landing())
        with progress_bar(name) as progress:
            desk.countries(name, progress)
        with progress_bar(str(Message("Preparing the file…"))) as progress:
            file = catalogue.export(
                desk,
                name,
                format,
                drafts=drafts,
                only=tuple(codes_in(country)),
                language=i18n.language(language),
                fine_ages=fine_ages,
                intervals=intervals,
                all_years=all_years,
                public=public,
                progress=progress,
            )
    target = _target(out, file.name)
    write_whole(target, file.content)
    for note in file.notes:
        say(note, err=True)
    say(Message("Wrote {file} from round {round}.", file=str(target), round=name))


def bundle(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="From `tbsplit export --format bundle`.")
    ],
    store: StoreOption = None,
    accept_differences: Annotated[
        bool,
        typer.Option(
            "--accept-differences",
            help="Import it even if its figures differ here, as under another version of tbsplit.",
        ),
    ] = False,
) -> None:
    """Verify a bundle, and import it as a new round with its history.

    Checks its checksums and content, and computes each approved run again from its inputs.
    If anything differs, the store is left as it was.
    """
    from data.exports.bundle import read_bundle
    from data.practice import PRACTICE_NOTICE
    from data.readers.limits import MAX_BYTES
    from data.workspace.desk import verify_archive
    from data.workspace.publishing import differences_in

    with file.open("rb") as opened:
        archive = read_bundle(opened.read(MAX_BYTES + 1))
    with progress_bar("Verifying") as progress:
        verdicts = verify_archive(archive, progress)
    differences = differences_in(verdicts)
    if differences and not accept_differences:
        advice = Message(
            "Nothing was imported, because the bundle's figures do not follow from its inputs "
            "here. Ask for a new copy, or add --accept-differences."
        )
        raise UserError(*differences, advice)
    with operator_desk(store, create=True) as desk:
        name = desk.add_archive(archive)
    for note in (*[PRACTICE_NOTICE] * archive.tables.practice, *differences):
        say(note, err=True)
    outcome = Message(
        "Imported as round {round}. Approved runs computed again: {count}. Different: {different}.",
        round=name,
        count=len(verdicts),
        different=sum(bool(verdict.differences) for verdict in verdicts),
    )
    say(outcome)


def _chosen_round(wanted: str, names: list[str], landing: "Landing") -> str:
    if not names:
        raise UserError(Message("The store has no round yet. Run `tbsplit serve` first."))
    if wanted and wanted not in names:
        raise UserError(
            Message(
                'The store has no round called "{name}". Choose one of: {names}.',
                name=wanted,
                names=tuple(names),
            )
        )
    listed = [name for name in names if name not in landing.put_away]
    return wanted or (landing.current if landing.chosen else listed[-1])


def _target(out: Path, name: str) -> Path:
    if out.is_dir() or not out.suffix:
        return out / name
    if out.suffix.lower() != (suffix := Path(name).suffix):
        raise UserError(
            Message(
                "This export is a {suffix} file, which {file} is not. Change its ending or "
                "--format, or give a folder.",
                suffix=suffix,
                file=str(out),
            )
        )
    return out
