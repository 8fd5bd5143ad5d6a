"""The words that tables use for their columns and values, in WHO's four working languages.
Portuguese is read too.

These stay out of the translation catalogues, so that a file reads the same whatever the
reader's language and however a translation changes.
"""

from typing import Final

from data.readers.text import squashed

LANGUAGES: Final = ("en", "fr", "es", "ru")
READ_LANGUAGES: Final = (*LANGUAGES, "pt")

HEADINGS: Final = {
    "country": ("Country", "Pays", "País", "Страна"),
    "year": ("Year", "Année", "Año", "Год"),
    "age_group": ("Age group", "Groupe d'âge", "Grupo de edad", "Возрастная группа"),
    "population": ("Population", "Population", "Población", "Население"),
    "m": ("Males", "Hommes", "Hombres", "Мужчины"),
    "f": ("Females", "Femmes", "Mujeres", "Женщины"),
    "sex_unknown": ("Sex unknown", "Sexe inconnu", "Sexo desconocido", "Пол неизвестен"),
    "age_unknown": ("Age unknown", "Âge inconnu", "Edad desconocida", "Возраст неизвестен"),
}
"""What the template writes, in the order of `LANGUAGES`."""


def _spellings(listed: str, *headings: str) -> frozenset[str]:
    written = (word for heading in headings for word in HEADINGS[heading])
    return frozenset(map(squashed, (*listed.split(","), *written)))


def _by_spelling(spellings: dict[str, frozenset[str]]) -> dict[str, str]:
    return {word: meaning for meaning, known in spellings.items() for word in known}


TOTAL_WORDS: Final = _spellings(
    "total,totals,grand total,subtotal,sum,all,all ages,overall,all countries,global,world,"
    "totaux,total général,sous-total,somme,ensemble,tous,tous âges,tous les âges,monde,"
    "totales,total general,suma,todos,todas,todas las edades,mundo,"
    "total geral,todas as idades,"
    "всего,итого,итог,общий итог,все,все возрасты,сумма"
)
UNKNOWN_WORDS: Final = _spellings(
    "unknown,unk,unknown age,unknown sex,not stated,unspecified,not specified,inconnu,inconnue,"
    "non précisé,desconocido,desconocida,ignorado,sin especificar,неизвестно,неизвестен,не указан,"
    "ignorada,desconhecido,desconhecida,idade ignorada,não informado",
    "sex_unknown",
    "age_unknown",
)
SEX_WORDS: Final = _by_spelling(
    {
        "m": _spellings(
            "m,h,male,man,men,boys,mle,homme,masculin,masc,hombre,masculino,varones,varón,"
            "homem,homens,meninos,м,муж,мужской,мужчина",
            "m",
        ),
        "f": _spellings(
            "f,female,woman,women,girls,fmle,femme,féminin,fem,mujer,femenino,"
            "feminino,mulher,mulheres,meninas,niñas,ж,жен,женский,женщина",
            "f",
        ),
        "a": TOTAL_WORDS
        | _spellings("a,both,both sexes,btsx,les deux sexes,deux sexes,ambos,ambos sexos,оба пола"),
        "u": UNKNOWN_WORDS | {"u"},
    }
)
MEASURE_WORDS: Final = _by_spelling(
    {
        "cases": _spellings(
            "cases,count,n,number,value,number of cases,tb cases,notified,notified cases,"
            "cases notified,notifications,new and relapse,new and relapse cases,newrel,"
            "cas,nombre,nombre de cas,cas notifiés,cas déclarés,effectif,valeur,"
            "casos,número,número de casos,casos notificados,notificaciones,valor,"
            "случаи,случаев,число,число случаев,количество,количество случаев"
        ),
        "population": _spellings(
            "pop,habitants,habitantes,população,численность населения", "population"
        ),
    }
)
COLUMN_WORDS: Final = _by_spelling(
    {
        "iso3": _spellings(
            "iso,iso3 code,iso code,iso alpha 3,alpha 3,code,country code,code pays,code iso,"
            "code iso3,código,código iso,código de país,código del país,код,код страны"
        ),
        "iso2": _spellings("iso2,iso2 code,iso alpha 2,alpha 2"),
        "country": _spellings(
            "country name,country or area,country or territory,nom du pays,nombre del país,"
            "название страны,country territory or area,pays ou territoire,país o territorio",
            "country",
        ),
        "year": _spellings("yr,reporting year,an,anio", "year"),
        "sex": _spellings("gender,sexe,genre,sexo,género,пол"),
        "age": _spellings("ages,âge,edad,idade,возраст"),
        "age_group": _spellings(
            "age groups,age band,age range,tranche d'âge,tranches d'âge,groupes d'âge,"
            "classe d'âge,grupos de edad,grupo etario,возрастные группы,faixa etária,age grp",
            "age_group",
        ),
        "vr_quality": _spellings("quality,data quality,qualité,calidad,qualidade,качество"),
        "area_type": _spellings("area type"),
        "region": _spellings("g_whoregion,who region,région oms,región de la oms,регион"),
    }
)
REGION_WORDS: Final = _spellings(
    "afr,amr,emr,eur,sea,wpr,afro,amro,paho,emro,euro,sear,searo,wpro,africa,african,americas,"
    "of the americas,eastern mediterranean,europe,european,south-east asia,western pacific,"
    "afrique,amériques,méditerranée orientale,asie du sud-est,pacifique occidental,europa,"
    "mediterráneo oriental,asia sudoriental,pacífico occidental,африка,америка,европа"
)
CASE_TYPES: Final = {"b": "confirmed", "s": "smear_positive", "a": "all_forms"}
"""WHO's letters for what a prevalence survey counted."""
FLAG_WORDS: Final = _by_spelling(
    {
        "1": _spellings("true,yes,y,vrai,oui,verdadero,sí,истина,да"),
        "0": _spellings("false,no,n,faux,non,falso,ложь,нет"),
    }
)
CHOICE_WORDS: Final = _by_spelling(
    {
        "AFR": _spellings("afro,africa"),
        "AMR": _spellings("amro,paho,americas"),
        "EMR": _spellings("emro,eastern mediterranean"),
        "EUR": _spellings("euro,europe"),
        "SEA": _spellings("sear,searo,south-east asia"),
        "WPR": _spellings("wpro,western pacific"),
        "inc": _spellings("incidence"),
        "high": _spellings("élevée,haute,alta,высокое"),
        "medium": _spellings("moyenne,media,среднее"),
        "low": _spellings("faible,basse,baja,baixa,низкое"),
        "very low": _spellings("très faible,très basse,muy baja,muito baixa,очень низкое"),
    }
)

# For programs that import them. The readers use the fuller lists in `wording/terms.py`.
CASE_WORDS: Final = _spellings("cases,notified,notifications,cas,casos,случаи,случаев")
OTHER_MEASURES: Final = _spellings(
    "deaths,mortality,décès,mortalité,muertes,defunciones,mortalidad,смертность,умершие,населения",
    "population",
)
