"""`tbsplit model`: a second opinion on children or adolescents."""

from typing import Annotated

import typer

from core.messages import Message, UserError
from core.models.names import MODEL_NAMES, Model
from dashboard.commands.options import (
    OutOption,
    RoundArgument,
    SeedOption,
    progress_bar,
)


def model(
    name: Annotated[
        Model,
        typer.Argument(
            metavar="MODEL",
            help="community or household (Dodd 2014, ages 0-14), contacts (Yerramsetti 2022, "
            "ages 0-14), or adolescents (Chiang 2025, ages 10-19).",
        ),
    ],
    round_: RoundArgument,
    out: OutOption,
    seed: SeedOption = 1,
    borrow: Annotated[
        str | None,
        typer.Option(
            metavar="ROUND",
            help="A round that lends the slow-changing tables that this one lacks: contacts, "
            "households, infection surveys, prevalence series, BMI and adolescents. "
            "A round from `tbsplit fetch` has them all.",
        ),
    ] = None,
) -> None:
    """Estimate tuberculosis in children or adolescents with an independent model.

    Writes model.csv, with each country's incidence and their total. Further files hold other
    scenarios and years, infection, attributable cases and ratios, and the paper's own tables and
    figures; notes.csv lists all that was borrowed, filled in or left out.

    Example: tbsplit model contacts practice --out results
    """
    from core.models.inputs import MissingTablesError
    from core.models.opinions import Opinions
    from data.exports.model_files import run_notes, write_model_files
    from data.model_inputs import model_inputs
    from data.round_inputs import round_inputs
    from data.rounds import open_round

    tables = open_round(round_)
    inputs = model_inputs(tables, open_round(borrow) if borrow else None)
    try:
        with progress_bar(str(MODEL_NAMES[name])) as progress:
            run = Opinions(round_inputs(tables), inputs, seed).run(name, progress)
    except MissingTablesError as error:
        remedy = Message(
            "Import the table, or borrow it from a round that has it (--borrow ROUND)."
        )
        raise UserError(*error.messages, remedy) from None
    files = write_model_files(run, out)

    totals = [
        Message(
            "Cases at ages {ages}: {best:count} (95% interval {lo:count} to {hi:count}).",
            ages=age.replace("-", "–"),
            best=cases.best,
            lo=cases.lo,
            hi=cases.hi,
        )
        for (age, sex), cases in run.total.estimates.items()
        if sex == "a"
    ]
    written = Message(
        "Written to {folder}: {files}.", folder=str(out), files=tuple(file.name for file in files)
    )
    for line in (*run_notes(run), *totals, written):
        typer.echo(str(line))
