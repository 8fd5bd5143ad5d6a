import pandas as pd
import pytest

from core.messages import UserError
from data.readers.mortality_database import is_mortality_extract, vital_registration

# Deaths2 to Deaths25 hold 2 to 25, so each band's sum shows which columns went into it.
BANDS = {"0-4": 20, "5-14": 15, "15-24": 19, "25-34": 23, "35-44": 27, "45-54": 31, "55-64": 35}
BANDS |= {"65plus": 154}
EVERY_AGE = sum(BANDS.values())


def row(cause, listing="104", **changes):
    labels = {"Country": 1, "Admin1": "", "SubDiv": "", "Year": 2020, "List": listing}
    labels |= {"Cause": cause, "Sex": 1, "Frmat": "00", "Deaths1": EVERY_AGE}
    return labels | {f"Deaths{n}": n for n in range(2, 26)} | {"Deaths26": 0} | changes


def read(*rows):
    table, notes = vital_registration(pd.DataFrame(rows), {"1": "Brazil"})
    return table, " ".join(map(str, notes))


def rows_counted(table):
    return (table.iloc[:, 4:].sum() / EVERY_AGE).tolist()


def test_an_extract_is_known_by_its_columns():
    assert is_mortality_extract([name.upper() for name in row("AAA")])
    assert not is_mortality_extract(["iso3", "year", "cause", "tb_deaths"])


@pytest.mark.parametrize(
    ("listing", "causes", "counted"),
    [
        ("104", "A150 a16.2 B909 R99 R960 AAA B200 B02 A200", [3, 2, 1]),
        ("103", "A15 A19 B90 R54 AAA A14", [3, 1, 1]),
        ("101", "1005 1006 1094 1000 1001", [2, 1, 1]),
        ("09B", "B02 B020 B029 B077 B46 B465 B00 B07 B90", [2, 1, 1]),
        ("09A", "B020 B021 B46 B00", [2, 1, 1]),
        ("ICD-9", "010 11 018.9 137 799 000 019", [4, 1, 1]),
        ("08A", "A006 A010 A137 A000 A005", [2, 1, 1]),
    ],
)
def test_each_list_counts_its_own_codes_once(listing, causes, counted):
    table, notes = read(*(row(cause, listing) for cause in causes.split()))
    assert (rows_counted(table), notes) == (counted, "")


@pytest.mark.parametrize("cell", [lambda value: value, str, lambda value: f" {value} "])
def test_columns_fall_into_their_bands_as_numbers_or_text(cell):
    table, _ = read({name: cell(value) for name, value in row("A15").items()})
    assert dict(zip(table["age_group"], table["tb_deaths"], strict=True)) == BANDS
    assert table.iloc[0, :3].tolist() == ["BRA", 2020, "m"]


def test_wide_age_groups_stand_in_their_first_column():
    wide = {f"Deaths{n}": "" for n in range(2, 26)}
    wide |= {f"Deaths{n}": v for n, v in zip((3, *range(7, 20, 2)), BANDS.values(), strict=True)}
    table, _ = read(row("A15", Frmat="08", **wide))
    assert dict(zip(table["age_group"], table["tb_deaths"], strict=True)) == BANDS


def test_no_row_is_zero_deaths_but_no_total_is_unknown():
    table, notes = read(row("AAA"), row("R99"), row("A15", Sex=2))
    men, women = (table[table["sex"] == sex] for sex in "mf")
    assert (men["tb_deaths"] == 0).all()
    assert women["all_deaths"].isna().all()
    assert "stay unknown: BRA 2020" in notes


def test_a_blank_band_is_unknown_unless_the_row_adds_up():
    blank = {"Deaths7": "", "Deaths8": ""}
    table, _ = read(row("A15", **blank), row("AAA", Deaths1=EVERY_AGE - 15, **blank))
    children = table.set_index("age_group").loc["5-14"]
    assert pd.isna(children["tb_deaths"])
    assert children["all_deaths"] == 0


@pytest.mark.parametrize(
    ("changes", "told"),
    [
        ({"Country": 9999}, 'not known countries: "9999"'),
        ({"Admin1": 901}, "parts of a country were left out: BRA 2020"),
        ({"SubDiv": "A30"}, "parts of a country were left out: BRA 2020"),
        ({"Year": 2019, "Frmat": 9}, "no age groups: BRA 2019"),
        ({"Year": 2019, "List": "UE1"}, "(UE1): BRA 2019"),
        ({"Sex": 9}, "unknown age or sex were left out: 324 of 648"),
    ],
)
def test_what_is_left_out_is_told(changes, told):
    table, notes = read(row("A15"), row("R99"), row("AAA"), row("A16", **changes))
    assert rows_counted(table) == [1, 1, 1]
    assert told in notes


def test_a_repeated_row_or_a_second_list_is_not_added():
    table, _ = read(row("A15"), row("A15"), row("1005", "101"), row("R99"), row("AAA"))
    assert rows_counted(table) == [1, 1, 1]


@pytest.mark.parametrize("name", ["TFYR Macedonia", "Macédoine du Nord", "MKD"])
def test_countries_may_be_named(name):
    assert set(read(row("A15", Country=name))[0]["iso3"]) == {"MKD"}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([row("A15", Deaths9=-3)], 'BRA 2020, cause A15, Deaths9: "-3" is negative'),
        ([row("A15", Deaths9="many")], "Deaths9"),
        ([row("A15", Year=20)], 'under Year: "20"'),
        ([row("A15", Sex=3)], 'under Sex: "3"'),
        ([row("A15"), row("A15", Deaths2=7)], "different deaths"),
        ([row("C50")], "no usable deaths"),
        ([row("A15", Country="Atlantis")], "Atlantis"),
        ([row("A15", Frmat=9)], "no age groups"),
        ([{"Country": 2070, "Cause": "A15", "Deaths1": 3}], "lacks these columns: Year, List"),
    ],
)
def test_bad_extracts_are_refused_with_the_cause(rows, cause):
    with pytest.raises(UserError, match=cause):
        read(*rows)
