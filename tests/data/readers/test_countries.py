import pytest

from core.messages import UserError
from data.readers.countries import CountryIndex
from tests.data.samples import base_round
from tests.support import real_tables


@pytest.mark.parametrize(
    ("code", "spellings"),
    [
        ("NAM", ["NA", "nam", "Namibie", "Намибия"]),
        ("CIV", ["Côte d’Ivoire", "COTE D'IVOIRE", "Ivory Coast", "Costa de Marfil"]),
        ("KOR", ["Republic of Korea", "Corée du Sud", "Corea del Sur"]),
        ("COD", ["République démocratique du Congo", "DRC"]),
        ("COG", ["Congo"]),
        ("SWZ", ["Swaziland", "Eswatini"]),
        ("SCG", ["SCG", "Serbia & Montenegro"]),
        ("ANT", ["ANT"]),
        ("XAA", ["XAA", " xaa "]),
    ],
)
def test_codes_and_names(code, spellings):
    assert {CountryIndex().code(spelling) for spelling in spellings} == {code}


def test_a_round_knows_its_own_names():
    assert CountryIndex(base_round().table("countries")).code("ile du sud") == "XAB"


@pytest.mark.parametrize(
    ("name", "advice"), [("Mozambiqe", "If you mean MOZ"), ("N/A", "not a known"), ("ZZZ", "ISO")]
)
def test_an_unknown_country_is_never_guessed(name, advice):
    with pytest.raises(UserError, match=advice):
        CountryIndex().code(name)


def test_none_of_whos_names_is_taken_for_another_country(real_data):
    countries = real_tables(2023).table("countries")
    for column in ("name", "name_fr", "name_es", "name_ru"):
        found = {}
        for iso3, name in zip(countries["iso3"], countries[column], strict=True):
            try:
                found[iso3] = CountryIndex().code(name)
            except UserError:
                assert column != "name", name
        assert list(found) == list(found.values())
        assert len(found) > 195
