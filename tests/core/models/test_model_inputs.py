from dataclasses import replace

import numpy as np
import pytest

from core.messages import UserError
from core.models.opinions import Model, Opinions
from data.model_inputs import model_inputs
from data.practice import practice_round

SLOW = ("contacts", "households", "infection_surveys", "prevalence_series", "bmi", "adolescents")


def without(*names):
    tables = practice_round()
    return replace(tables, tables={n: t for n, t in tables.tables.items() if n not in names})


def changed(name, change):
    tables = practice_round()
    return replace(tables, tables={**tables.tables, name: change(tables.table(name))})


@pytest.mark.parametrize(
    ("model", "table"),
    [
        (Model.HOUSEHOLD, "households"),
        (Model.CONTACTS, "contacts"),
        (Model.ADOLESCENTS, "contacts"),
        (Model.ADOLESCENTS, "prevalence_series"),
        (Model.ADOLESCENTS, "bmi"),
        (Model.ADOLESCENTS, "adolescents"),
    ],
)
def test_a_missing_table_is_named(opinions, model, table):
    lacking = Opinions(opinions.round, model_inputs(without(table)))
    with pytest.raises(UserError, match=rf"{table}\.csv, which this model needs"):
        lacking.opinion(model, opinions.round.country("XAA"))


def test_a_country_that_is_not_in_a_table_is_named(opinions):
    with pytest.raises(UserError, match=r"Duchy of Rutile is not in the table prevalence_series"):
        opinions.opinion(Model.ADOLESCENTS, opinions.round.country("XDD"))


def test_only_missing_tables_are_borrowed_and_their_vintage_is_shown(opinions):
    lender = replace(practice_round(), name="earlier", year=2019)
    inputs = model_inputs(without("adolescents", "bmi"), lender)
    country = opinions.round.country("XAA")
    opinion = Opinions(opinions.round, inputs).opinion(Model.ADOLESCENTS, country)
    borrowed = [str(note) for note in opinion.notes if "borrowed" in str(note)]
    assert borrowed == [
        f"The table {name}.csv is borrowed from round earlier, of 2019."
        for name in ("adolescents", "bmi")
    ]
    own = opinions.opinion(Model.ADOLESCENTS, country).estimates["10-19", "a"].best
    assert opinion.estimates["10-19", "a"].best == pytest.approx(own * 1.012**4, rel=1e-4)


def test_a_real_round_cannot_borrow_invented_tables():
    with pytest.raises(UserError, match="invented data"):
        model_inputs(replace(without(*SLOW), practice=False), practice_round())


def test_contacts_add_over_their_ages_and_average_over_the_childs():
    tables = changed("contacts", lambda frame: frame.assign(contacts_per_day=frame["age"] + 1))
    matrix = model_inputs(tables).contacts.rows["XAA"]
    assert matrix[:2] == pytest.approx(np.outer([1, 8.5], [1, 2, 2, 2, 2, 2, 2, 3]))


@pytest.mark.parametrize("name", ["contacts", "households", "bmi", "adolescents"])
def test_incomplete_rows_are_set_aside_with_a_note(name):
    table = getattr(model_inputs(changed(name, lambda frame: frame.iloc[1:])), name)
    assert "XAA" not in table.rows
    assert "XAB" in table.rows
    assert "is incomplete for XAA" in str(table.notes[0])
