"""A short consultation on the practice round, as a program of commit db10890 would hold it.

Run by that commit, it wrote the files beside it. It must keep running, unchanged.
"""

import lzma
import sys
from pathlib import Path

import tbsplit
from core.review import Step
from core.settings import Method3Rule
from data.exports.catalogue import Format, export
from data.practice import practice_round
from data.workspace.access import Operator
from data.workspace.desk import Desk
from data.workspace.workspace import Workspace

UNKNOWN_AGE = {
    "notified.m.55-64": None,
    "notified.m.65plus": None,
    "notified.m.15plus": None,
    "notified.m.u": 9000,
}


def consult(desk):
    name = desk.add_round(practice_round())

    def see(iso3):
        return desk.country(name, iso3)

    few_deaths = {
        f"total.mort_hiv_neg.{bound}": n for bound, n in (("best", 900), ("lo", 600), ("hi", 1300))
    }
    desk.save(see("XAA"), few_deaths, "A lower total of deaths")
    desk.save(see("XAB"), UNKNOWN_AGE, "Older men were reported without an age")
    desk.flag(see("XEA"), "Too few young women", Method3Rule.ADULTS)
    desk.save_scenario(see("XEC"), "More cases", {"notified.f.25-34": 5000}, "To compare")
    desk.comment(see("XEC"), "Late reports are expected")
    desk.decide(see("XEC"), Step.SENT)
    desk.decide(see("XEC"), Step.ENDORSED)
    for iso3 in ("XAA", "XAB", "XEA", "XBA"):
        desk.decide(see(iso3), Step.APPROVED)
    return name


def main(folder):
    store = folder / "store.duckdb"
    with Workspace(store) as workspace:
        desk = Desk(workspace, Operator("Reviewer"))
        name = consult(desk)
        (folder / "bundle.zip").write_bytes(export(desk, name, Format.BUNDLE, drafts=True).content)
        for layout in (Format.WHO_CSV, Format.DATABASE_CSV):
            (folder / f"{layout.value}.csv").write_bytes(export(desk, name, layout).content)
    (folder / "store.duckdb.xz").write_bytes(lzma.compress(store.read_bytes()))
    store.unlink()

    practice = tbsplit.load_round("practice")
    flagged = tbsplit.estimate_round(practice, countries=["XEA", "XBA"], method3=["XEA"], seed=7)
    frame = tbsplit.to_frame(
        [*flagged, tbsplit.estimate_country(practice, "XEC")], intervals="relative"
    )
    frame.to_csv(folder / "python.csv", index=False, float_format="%.8g")
    tbsplit.pyramid(flagged[0], language="fr")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
