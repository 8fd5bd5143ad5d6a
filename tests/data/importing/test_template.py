from io import BytesIO

import pytest
from python_calamine import CalamineWorkbook

from core.messages import Language, UserError
from data.exports.template import country_template
from data.importing.plan import plan_import
from tests.data.samples import base_round, read, workbook
from tests.support import real_tables


def sheets_of(content):
    book = CalamineWorkbook.from_filelike(BytesIO(content))
    return [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]


@pytest.mark.parametrize(
    ("code", "iso3"), [("en", "XAC"), ("fr", "XAA"), ("es", "XAB"), ("ru", "XAA")]
)
def test_an_untouched_template_changes_nothing(code, iso3):
    base = base_round()
    base.tables["totals"].loc[0, "incidence"] = 12345 + 1 / 7
    content = country_template(base, iso3, Language(code, gettext=lambda text: f"Ж {text}"))
    assert list(read(content).tables) == ["totals", "notifications", "population"]
    assert not plan_import(base, [("t.xlsx", content)]).changes


def test_a_corrected_cell_arrives_with_its_sums():
    sheets = sheets_of(country_template(base_round(), "XAA", Language("fr")))
    assert sheets[0][0][0] == "Île du Nord, 2023"
    next(row for row in sheets[0] if row[2] == "25–34")[4] = 150
    (change,) = plan_import(base_round(), [("t.xlsx", workbook(*sheets))]).changes.tables
    assert dict(zip(change.values["column"], change.values["new"], strict=True)) == {
        "c_newinc": 1350,
        "newrel_f2534": 150,
        "newrel_f15plus": 650,
    }


def test_a_name_is_never_a_formula():
    base = base_round()
    base.tables["countries"].loc[0, "name"] = "=1+1"
    assert sheets_of(country_template(base, "XAA"))[0][0][0] == "=1+1, 2023"


def test_an_unknown_country():
    with pytest.raises(UserError, match='no country "XZZ"'):
        country_template(base_round(), "XZZ")


@pytest.mark.parametrize("iso3", ["MOZ", "UGA", "DZA", "NAM", "ARE"])
def test_awkward_real_countries(real_data, iso3):
    base = real_tables(2023)
    assert not plan_import(base, [("t.xlsx", country_template(base, iso3))]).changes
