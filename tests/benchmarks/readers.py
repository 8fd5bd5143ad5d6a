"""Time and memory of the longest files, and how soon one past a limit is refused."""

import random
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from time import perf_counter

import pycountry

from data.readers import limits
from tests.benchmarks.measure import baseline, cost_of

MORTALITY_ROWS, PATIENTS = 3_000_000, 1_000_000


def write_mortality(path, codes_path):
    """WHO's layout. One cause in 16 is one that counts, which is more than in its own files."""
    chance = random.Random(1)
    countries = list(pycountry.countries)[:100]
    codes_path.write_text(
        "country,name\n" + "".join(f"{1000 + n},{c.alpha_3}\n" for n, c in enumerate(countries))
    )
    causes = ["AAA", *(f"A{n}" for n in range(150, 175)), *(f"R{n}" for n in range(900, 968))]
    causes += [f"{letter}{n}" for letter in "CIJ" for n in range(100, 600)][: 1500 - len(causes)]
    deaths = [[int(chance.expovariate(0.2)) for _ in range(25)] for _ in range(997)]
    tails = [",".join(map(str, (sum(row), *row, 0, 0, 0, 0))) for row in deaths]
    with path.open("w") as file:
        file.write("Country,Admin1,SubDiv,Year,List,Cause,Sex,Frmat,IM_Frmat,")
        file.write(",".join(f"Deaths{n}" for n in range(1, 27)))
        file.write(",IM_Deaths1,IM_Deaths2,IM_Deaths3,IM_Deaths4\n")
        for report in range(MORTALITY_ROWS // len(causes)):
            country, year, sex = 1000 + report // 20, 2012 + report % 20 // 2, 1 + report % 2
            file.writelines(
                f"{country},,,{year},104,{cause},{sex},00,01,{chance.choice(tails)}\n"
                for cause in causes
            )


def write_patients(path):
    chance = random.Random(2)
    with path.open("w") as file:
        file.write("Patient ID,Name,District,Date of notification,Sex,Age,Type\n")
        file.writelines(
            f"P{n:07},Person {n},District {n % 300},2023-{chance.randint(1, 12):02}-"
            f"{chance.randint(1, 28):02},{chance.choice('MF')},{chance.randrange(95)},"
            f"{'New' if n % 9 else 'Relapse'}\n"
            for n in range(PATIENTS)
        )


def refusal_seconds(path):
    started = perf_counter()
    command = [sys.executable, "-m", "dashboard", "check", path]
    said = subprocess.run(command, capture_output=True, text=True, check=False).stderr
    if "MB" not in said and "limit" not in said:
        sys.exit(f"{path.name} was not refused for its size: {said}")
    return perf_counter() - started


def main():
    with tempfile.TemporaryDirectory() as scratch:
        deaths, codes, patients, zipped, huge, long = (
            Path(scratch, name)
            for name in ("Morticd10", "codes.csv", "patients.csv", "deaths.zip", "huge", "long")
        )
        write_mortality(deaths, codes)
        write_patients(patients)
        with zipfile.ZipFile(zipped, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.write(deaths, deaths.name)
        with huge.open("wb") as file:
            file.truncate(limits.MAX_STREAMED_BYTES + 1)
        long.write_text("iso3,year,c_newinc\n" + "XAA,2023,1\n" * (limits.MAX_ROWS + 1))
        costs = {
            "Mortality, 3 million rows": cost_of("check", deaths, codes),
            "The same, zipped": cost_of("check", zipped, codes),
            "A million patients": cost_of("check", patients, "--country", "XAA"),
        }
        refusals = {"size": refusal_seconds(huge), "rows": refusal_seconds(long)}
    unit, cpu_unit = baseline()
    print(f"Baseline: {unit:.2f} s\n")
    print("| `tbsplit check` | Time | ÷ baseline | The same in CPU time | Peak memory |")
    print("| --- | --- | --- | --- | --- |")
    for name, cost in costs.items():
        print(f"| {name} | {cost.seconds:.1f} s | {cost.seconds / unit:.0f}", end="")
        print(f" | {cost.cpu_seconds / cpu_unit:.0f} | {cost.megabytes:.0f} MB |")
    for limit, seconds in refusals.items():
        print(f"\nPast the limit on {limit}: refused in {seconds:.1f} s, start-up included.")
