"""One table, written in random layouts, periods, parts and units, reads back exactly."""

import random
from itertools import product

import pytest

from core.cells import AGES, age_label, who_band
from tests.data.samples import as_text, known_values, read, refusal

WORDS = {
    "sex": ("Sex", "Sexe", "Sexo", "Пол"),
    "age": ("Age group", "Tranche d'âge", "Edad", "Возраст"),
    "period": ("Period", "Période", "Periodo", "Период"),
    "area": ("District", "Région", "Provincia", "Область"),
    "kind": ("Type", "Type de cas", "Tipo", "Тип"),
    "m": ("Male", "Hommes", "Hombres", "Мужчины"),
    "f": ("Female", "Femmes", "Mujeres", "Женщины"),
    "new": ("New", "Nouveaux", "Nuevos", "Новые"),
    "relapse": ("Relapse", "Rechutes", "Recaídas", "Рецидивы"),
    "total": ("Total", "Total", "Total", "Итого"),
    "value": ("Value", "Nombre", "Valor", "Число"),
    "cases": ("Notified cases", "Cas notifiés", "Casos notificados", "Случаи"),
    "people": ("Population", "Population", "Población", "Население"),
    "thousands": ("in thousands", "en milliers", "en miles", "тыс."),
    "deaths": ("Deaths", "Décès", "Defunciones", "Умершие"),
    "quarter": ("Q{} 2022", "T{} 2022", "{} trimestre 2022", "{} квартал 2022"),
}


def written(chance, fault):
    """A file, its table's name and its right reading."""
    language = chance.randrange(4)
    word = {name: spellings[language] for name, spellings in WORDS.items()}
    people = not fault and chance.random() < 0.25
    scale = 1000 if people and chance.random() < 0.6 else 1
    quarters = [chance.choice([word["quarter"], "2022Q{}"]).format(n) for n in (1, 2, 3, 4)]
    months = [f"2022{n:02}" for n in range(1, 13)]
    labels = {"sex": [word["m"], word["f"]], "age": [age_label(age) for age in AGES]}
    if fault == "part":
        labels["period"] = chance.sample(quarters, 3)
    elif chance.random() < 0.6:
        labels["period"] = (
            ["2022"] if people else chance.choices([["2022"], quarters, months], [3, 5, 1])[0]
        )
    if chance.random() < 0.4:
        labels["area"] = ["North", "South"]
    if not people and chance.random() < 0.4:
        labels["kind"] = [word["new"], word["relapse"]]
    most = chance.choice([2, 900])  # with few cases, many parts are equal
    counts = {key: chance.randrange(most) for key in product(*labels.values())}
    expected = {"iso3": "XAA", "year": 2022}
    for (sex, sex_label), age in product(zip("mf", labels["sex"], strict=True), AGES):
        name = f"{'e_pop' if people else 'newrel'}_{sex}{who_band(age)}"
        expected[name] = sum(
            n for key, n in counts.items() if key[:2] == (sex_label, age_label(age))
        )

    for place, name in enumerate(labels):
        if len(labels[name]) > 1 and chance.random() < 0.3:
            labels[name] = [*labels[name], word["total"]]
            for key, count in list(counts.items()):
                total = (*key[:place], word["total"], *key[place + 1 :])
                counts[total] = counts.get(total, 0) + count

    order = chance.sample(list(labels), len(labels))
    across = [name for name in order if name != "area"][: chance.randrange(3)]
    down = [name for name in order if name not in across]
    if not down:
        down, across = across[:1], across[1:]
    columns = list(product(*(labels[name] for name in across)))
    headings = [[*map(word.get, down), *(", ".join(key) or word["value"] for key in columns)]]
    if len(across) == 2 and chance.random() < 0.5:
        above = [key[0] if key[1] == columns[0][1] else "" for key in columns]
        headings = [[""] * len(down) + above, [*map(word.get, down), *(key[1] for key in columns)]]
    separator = chance.choice(",;\t")

    def figure(row, column):
        named = dict(zip((*down, *across), (*row, *column), strict=True))
        count = counts[tuple(named[name] for name in labels)]
        return count if scale == 1 else f"{count / scale:.4f}".replace(".", ".,"[separator == ";"])

    rows = [
        [*row, *(figure(row, key) for key in columns)] for row in product(*map(labels.get, down))
    ]
    if chance.random() < 0.5:
        chance.shuffle(rows)
    title = [word["deaths" if fault == "deaths" else "people" if people else "cases"]]
    title += [word["thousands"]] * (scale > 1) + ["2022"] * ("period" not in labels)
    text = as_text([[" ".join(title)], *[[]] * chance.randrange(2), *headings, *rows], separator)
    text = chance.choice([str, str.upper, str.lower])(text)
    content = text.encode(chance.choice(["utf-8", "utf-8-sig", "utf-16"]))
    return content, "population" if people else "notifications", expected


@pytest.mark.parametrize("seed", range(30))
def test_it_is_read_back_exactly(seed):
    content, table, expected = written(random.Random(seed), None)
    contents = read(content, country="XAA", usual_year=2023)
    assert {name: len(frame) for name, frame in contents.tables.items()} == {table: 1}
    assert known_values(contents.tables[table]) == expected
    assert not contents.warnings


@pytest.mark.parametrize(("fault", "cause"), [("part", "lacks Q"), ("deaths", "title mentions")])
@pytest.mark.parametrize("seed", range(4))
def test_a_spoiled_one_is_refused_with_the_cause(seed, fault, cause):
    assert cause in refusal(written(random.Random(seed), fault)[0], country="XAA", usual_year=2023)
