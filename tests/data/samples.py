"""Small invented tables, and ways to save them."""

import csv
from io import BytesIO, StringIO

import pytest
import xlsxwriter

from core.messages import UserError
from data.readers.files import read_file
from data.tables import RoundTables, from_csv, to_csv

SAMPLES = {
    "countries": """iso3,name,region,latitude,high_burden,vr_quality,name_fr
XAA,North Island,AFR,-12.5,1,very low,Île du Nord
XAB,South Island,AFR,33.125,0,high,Île du Sud
XAC,West Island,EUR,,0,,Île de l'Ouest
""",
    "totals": """iso3,year,incidence,incidence_lo,incidence_hi,incidence_source,mortality_source
XAA,2023,12345.5,10000,15000.25,prevalence_survey,ihme
XAB,2023,2000,1500,2500,standard_adjustment,vital_registration
XAC,2023,7.109,6.08,8.2,model,
""",
    "notifications": """iso3,year,c_newinc,newrel_m04,newrel_f04,newrel_m65
XAA,2023,12345,120,,1500
XAB,2023,345,1,0,5
""",
    "population": """iso3,year,e_pop_m04,e_pop_f04
XAA,2023,12345,12000
XAB,2023,345,310
""",
    "surveys": """iso3,year,case_type,sex,age_group,prev,prev_lo,prev_hi
XAA,2015,smear_positive,a,all,1043,900.5,1200
XAA,2015,smear_positive,m,3monthplus,43,,
XAA,2015,confirmed,f,65plus,79.5,47,134
""",
    "risks": """iso3,prevalence,prevalence_lo,prevalence_hi,bcg_coverage,child_hiv
XAA,1301.36,101.4,1607.6,0.74,0.00033
XAB,2.77,1.05,5.3,,0.001
""",
    "hiv": "iso3,sex,age_group,people\nXAA,f,0-4,1200\nXAA,m,5-14,461\n",
    "vital_registration": """iso3,year,sex,age_group,tb_deaths,ill_defined_deaths,all_deaths
XAA,2022,m,5-14,1.5,1200.25,12000
XAB,2022,f,65plus,,3,1234567
""",
    "contacts": "iso3,age,contact_age,contacts_per_day\nXAA,0,0,3.28293\nXAA,5,0,2.5305\n",
    "households": """iso3,sex,age_group,child_age_group,log_mean,log_sd
XAA,m,15-24,0-4,-0.433,0.2506
XAA,m,15-24,5-14,-0.0171,0.2421
""",
    "infection_surveys": "iso3,year,annual_risk,log_sd\nXAA,1982,0.013,1.39\nXAA,1982,0.05,0.28\n",
    "prevalence_series": """iso3,year,prevalence,prevalence_lo,prevalence_hi,smear_positive
XAA,1990,1549.5,482.4,1627.6,0.49
""",
    "bmi": "iso3,sex,age,shape,scale\nXAA,m,10,52.36,0.305\nXAA,f,10,26.54,0.583\n",
    "adolescents": """iso3,age_group,sex,population,hiv,births_per_1000
XAA,10-14,f,2106256,0.0016,10.853
""",
    "published": """iso3,year,measure,age_group,sex,best,lo,hi
XAA,2023,inc,all,a,73000,24000,120000
XAA,2023,mort_hiv_neg,5-14,f,730,240,1200
""",
}

_BANDS = ("04", "59", "1014", "514", "014", "1524", "2534", "3544", "4554", "5564", "65", "15plus")
_CASES = (10, 5, 15, 20, 30, 100, 100, 100, 100, 100, 100, 600)
_POPULATION_BANDS = ("04", "514", "1524", "2534", "3544", "4554", "5564", "65")


def base_round():
    """XAA has every band and some cases of unknown age; XAB has adults only as 15plus."""
    tables = {name: from_csv(name, SAMPLES[name]) for name in ("countries", "totals", "surveys")}
    bands = ",".join(f"newrel_{sex}{band}" for sex in "mf" for band in _BANDS)
    full, coarse = ",".join(map(str, _CASES * 2)), ",".join(["1,,,2,3,,,,,,,50"] * 2)
    tables["notifications"] = from_csv(
        "notifications",
        f"iso3,year,c_newinc,newrel_mu,{bands}\nXAA,2023,1300,40,{full}\nXAB,2023,200,,{coarse}\n",
    )
    cells = ",".join(f"e_pop_{sex}{band}" for sex in "mf" for band in _POPULATION_BANDS)
    people = "".join(f"{iso3},2023,{','.join(['1000'] * 16)}\n" for iso3 in ("XAA", "XAB"))
    tables["population"] = from_csv("population", f"iso3,year,{cells}\n{people}")
    return RoundTables("isles-2023", 2023, "Invented", tables)


def rows_of(text):
    return list(csv.reader(StringIO(text)))


def as_text(rows, separator=",", **options):
    text = StringIO()
    csv.writer(text, delimiter=separator, **({"lineterminator": "\n"} | options)).writerows(rows)
    return text.getvalue()


def workbook(*sheets, finish=None):
    """Cells keep their Python types; None is empty."""
    content = BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "d-mmm"}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        if finish:
            finish(sheet)
    return content.getvalue()


def read(content, **options):
    return read_file(content.encode() if isinstance(content, str) else content, "a.csv", **options)


def understood(content, **options):
    return {name: to_csv(frame) for name, frame in read(content, **options).tables.items()}


def known_values(frame, row=0):
    return frame.iloc[row].dropna().to_dict()


def refusal(content, **options):
    with pytest.raises(UserError) as refused:
        read(content, **options)
    return str(refused.value)


def said(messages):
    return "\n".join(map(str, messages))
