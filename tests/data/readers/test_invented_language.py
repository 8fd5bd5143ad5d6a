"""Headings and words that no list will ever hold: refused or right, and exact once explained."""

import json
from collections import Counter
from random import Random

import pytest

from core.cells import AGES, SEXES
from core.notifications import reported_cells
from data.readers.files import read_file
from data.readers.reading.account import Refusal
from data.readers.reading.given import FileReading
from data.readers.wording.periods import MONTHS

YEAR = 2023
FIRST_AGES = [0, 5, 15, 25, 35, 45, 55, 65, 95]
KINDS = ["new", "relapse", "retreatment"]


class Language:
    """Invents most words, and keeps the reading that explains them."""

    def __init__(self, seed):
        self.random, self.columns, self.values, self._words = Random(seed), [], [], {}
        self._invents = self.random.choice([0.3, 0.7, 1])
        self._letters = self.random.choice([("bgkwz", "aiu"), ("βγκψζ", "αιυ"), ("бгкшж", "аиу")])

    def noise(self):
        consonants, vowels = self._letters
        pick = self.random.choice
        return "".join(pick(consonants) + pick(vowels) for _ in range(5)).title()

    def heading(self, english, role):
        if self.random.random() > self._invents:
            return english
        self.columns.append((self.noise(), role))
        return self.columns[-1][0]

    def word(self, english):
        if english not in self._words:
            self._words[english] = english
            if self.random.random() < self._invents:
                self._words[english] = self.noise()
                self.values.append((self._words[english], english))
        return self._words[english]

    def file(self, rows):
        order = self.random.sample(list(rows[0]), len(rows[0]))
        lines = [order, *([row[heading] for heading in order] for row in rows)]
        separator = self.random.choice(",;\t")
        return "\n".join(separator.join(map(str, line)) for line in lines).encode()


def a_table(language):
    random, say, head = language.random, language.word, language.heading
    rows, truth = [{}], Counter()
    parts = [
        (head("Year", "year"), random.choice([[YEAR], [YEAR - 2], [YEAR - 1, YEAR]])),
        (head("Age", "age"), [*AGES[:-1], "65+"]),
    ]
    further = [
        ("District", "place", [language.noise(), language.noise()]),
        ("Case type", "history", KINDS),
        ("Site", "site", ["pulmonary", "extrapulmonary"]),
        ("Month", "period", [month.template for month in MONTHS]),
    ]
    parts += [(head(*part[:2]), part[2]) for part in random.sample(further, random.randrange(3))]
    wide = random.random() < 0.5
    sex, count = ("", "") if wide else (head("Sex", "sex"), head("Cases", "count"))
    for heading, cells in parts:
        rows = [row | {heading: cell} for row in rows for cell in cells]
    known = {"65+", *KINDS, "pulmonary", "extrapulmonary", *further[3][2]}
    written = []
    for row in rows:
        year, age = (row[heading] for heading, _ in parts[:2])
        cells = {heading: say(cell) if cell in known else cell for heading, cell in row.items()}
        counts = {name: random.randrange(1, 400) for name in ("male", "female")}
        for name, n in counts.items():
            truth[year, age.replace("+", "plus"), name[0]] += n * (
                "retreatment" not in row.values()
            )
        if wide:
            written.append(cells | {say(name): n for name, n in counts.items()})
        else:
            written += [cells | {sex: say(name), count: n} for name, n in counts.items()]
    return language.file(written), truth


def a_list(language):
    random, say, head = language.random, language.word, language.heading
    number, sex, age = head("Patient ID", "id"), head("Sex", "sex"), head("Age", "age")
    date, history = head("Date", "date"), head("Case type", "history")
    weight, years = language.noise(), random.choice([[YEAR], [YEAR - 2], [YEAR - 1, YEAR]])
    style = random.choice(["{y}-{m:02}-{d}", "{d}/{m}/{y}", "{y}{m:02}{d}", "{d} {month} {y}"])
    rows, truth = [], Counter()
    for n in range(random.randrange(100, 200)):
        band, name = random.randrange(len(AGES)), random.choice(["male", "female"])
        year, month, kind = random.choice(years), random.randrange(12), KINDS[n % 7 // 3]
        word = say(MONTHS[month].template) if "month" in style else ""
        rows.append(
            {
                number: f"K{n * 37 % 1009:04}",
                sex: say(name),
                age: random.randrange(*FIRST_AGES[band : band + 2]),
                date: style.format(y=year, m=month + 1, d=random.randrange(13, 29), month=word),
                history: say(kind),
                weight: random.randrange(3, 90),
            }
        )
        truth[year, AGES[band], name[0]] += kind != "retreatment"
    return language.file(rows + random.sample(rows, random.randrange(4))), truth


def read(content, reading=None):
    contents = read_file(content, "file.csv", country="XAA", usual_year=YEAR, reading=reading)
    counts = Counter()
    for row in contents.tables["notifications"].to_dict("records"):
        for age, cells in zip(AGES, reported_cells(row), strict=True):
            counts.update({(row["year"], age, sex): n for sex, n in zip(SEXES, cells, strict=True)})
    return counts, contents


@pytest.mark.parametrize("make", [a_table, a_list])
@pytest.mark.parametrize("seed", range(20))
def test_none_is_misread(make, seed):
    language = Language(seed)
    content, truth = make(language)
    reading = FileReading(columns=tuple(language.columns), values=tuple(language.values))
    assert (
        read(content, FileReading.from_json(json.loads(json.dumps(reading.to_json()))))[0] == truth
    )
    try:
        counts, contents = read(content)
    except Refusal as refusal:
        assert "--column" in str(refusal) or "--value" in str(refusal)
        assert refusal.accounts[0].columns
        return
    assert counts == truth, [str(warning) for warning in contents.warnings]
