"""The tables of next year's round: the new ones, what they lack, and the approved prior."""

from collections.abc import Iterable
from dataclasses import replace

from core.estimate import Estimate
from core.messages import Message, UserError
from data.earlier_splits import APPROVED, with_approved_prior
from data.importing.withdrawn import with_withdrawn
from data.readers.findings import listed
from data.round_folder import check_round
from data.schema import TABLES
from data.table_years import without_labels
from data.tables import RoundTables
from data.workspace.refresh.keeping import with_kept


def next_years_tables(
    last: RoundTables, given: RoundTables, approved: Iterable[Estimate]
) -> tuple[RoundTables, list[Message]]:
    """With notes on what is kept. As in a refresh, rows that `given` lacks stay as they were."""
    _refuse_another_round(last, given)
    check_round(given)
    codes = given.table("countries")["iso3"]
    tables, lacking, notes = {}, [], list[Message]()
    for name in (name for name in TABLES if name != APPROVED):
        earlier = last.table(name)
        earlier = earlier[earlier["iso3"].isin(codes)].reset_index(drop=True)
        if len(earlier) and given.table(name).empty:
            tables[name] = earlier
            lacking.append(name)
        elif name in given.tables:
            tables[name], said = with_kept(name, earlier, given.tables[name], [])
            notes += said
    if lacking:
        text = Message(
            "These tables are carried over unchanged from round {round}: {tables}.",
            round=last.name,
            tables=tuple(lacking),
        )
        notes.append(text)
    if gone := sorted(set(last.table("countries")["iso3"]) - set(codes)):
        text = Message(
            "These countries are not in the new files, so they and their work stay behind in "
            "round {round}: {countries}.",
            round=last.name,
            countries=listed(gone),
        )
        notes.append(text)
    new = with_approved_prior(replace(given, tables=tables, notes=()), last.name, approved)
    (prior,) = new.notes
    # Files that were laid over last year's round have inherited the note on its prior.
    own = (note for note in given.notes if note.template != prior.template)
    labels = (note for note in last.notes if note not in without_labels(last.notes, lacking))
    lasting = tuple(dict.fromkeys((*own, *labels, *notes, prior)))
    return with_withdrawn(last, replace(new, notes=lasting)), notes


def _refuse_another_round(last: RoundTables, given: RoundTables) -> None:
    if given.practice != last.practice:
        raise UserError(
            Message("Practice data and real data cannot follow each other. Nothing was changed.")
        )
    if given.year != last.year + 1:
        raise UserError(
            Message(
                "These files are for {given}, but the year after round {round} is {year}. Nothing "
                "was changed. Give files with that year's incidence.",
                given=given.year,
                round=last.name,
                year=last.year + 1,
            )
        )
