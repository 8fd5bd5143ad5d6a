"""A consultation under WHO's approach of 2025, as a program of commit a61f062 would hold it.

Run by that commit, it wrote the files in its folder. It must keep running, unchanged.
"""

import lzma
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import tbsplit
from core.review import Role, Step
from core.settings import Approach, Fatality, IntervalRule, Settings
from data.exports.catalogue import Format, export
from data.practice import practice_round
from data.round_folder import write_round
from data.workspace.access import Operator
from data.workspace.desk import Desk
from data.workspace.sign_in import accept_invitation
from data.workspace.workspace import Workspace

ROUNDS = {
    "practice": Settings.chosen(Approach.WHO_2025),
    "by-age": Settings.chosen(Approach.WHO_2025, IntervalRule.SIMULATED, Fatality.BY_AGE),
    "paper": Settings.chosen(intervals=IntervalRule.SIMULATED, fatality=Fatality.BY_AGE),
}
PASSWORD = "a long invented password"


def with_more_deaths(round_, iso3):
    totals = round_.tables["totals"].copy()
    rows = (totals["iso3"] == iso3) & (totals["year"] == round_.year)
    totals.loc[rows, ["deaths_hiv_neg", "deaths_hiv_neg_lo", "deaths_hiv_neg_hi"]] += 40
    return replace(round_, tables={**round_.tables, "totals": totals})


def consult(workspace):
    desk = Desk(workspace, Operator("Reviewer"))
    for name, settings in ROUNDS.items():
        desk.add_round(replace(practice_round(), name=name), settings)
    desk.add_person("admin@example.org", "Administrator", Role.ADMINISTRATOR)
    invitation = desk.add_person(
        "expert@example.org", "Expert", Role.EXPERT, ("XAA", "XAB", "XEA", "XEC")
    )
    expert = Desk(workspace, accept_invitation(workspace, invitation, PASSWORD))

    def see(iso3, name="practice"):
        return desk.country(name, iso3)

    desk.decide_all([see(iso3) for iso3 in ("XAA", "XAB", "XEA", "XEC")], Step.SENT, "Please reply")
    total = {k: 1.25 * v for k, v in desk.entries(see("XAA")).items() if k.startswith("total.inc.")}
    expert.save(see("XAA"), total, "A higher total")
    expert.decide(see("XAA"), Step.ENDORSED)
    expert.decide(see("XAB"), Step.DISPUTED, "Too few children")
    expert.flag(see("XEA"), "Too few young women")
    expert.decide(see("XEA"), Step.DISPUTED, "Still too few")
    expert.comment(see("XEC"), "Late reports are expected")
    expert.save(see("XEC"), {"notified.f.25-34": 5000}, "Late reports came")
    expert.decide(see("XEC"), Step.ENDORSED)
    expert.keep_unsaved(see("XAB"), {"notified.m.25-34": "123"}, "en")
    desk.refresh(desk.plan_refresh("practice", with_more_deaths(practice_round(), "XAB")), "New")
    desk.set_withheld([see("XBA")], True, "At its request")
    for name in ROUNDS:
        for iso3 in ("XEA", "XEC", "XBA") if name == "practice" else ("XAA", "XEA", "XBA"):
            desk.decide(see(iso3, name), Step.APPROVED)
    return desk


def main(folder):
    store = folder / "store.duckdb"
    with Workspace(store) as workspace:
        desk = consult(workspace)
        bundle = export(desk, "practice", Format.BUNDLE, drafts=True)
        (folder / "bundle.zip").write_bytes(bundle.content)
        (folder / "who-csv.csv").write_bytes(export(desk, "practice", Format.WHO_CSV).content)
        for name in ROUNDS:
            figures = export(desk, name, Format.DATABASE_CSV)
            (folder / f"{name}.csv").write_bytes(figures.content)
    (folder / "store.duckdb.xz").write_bytes(lzma.compress(store.read_bytes()))
    store.unlink()

    write_round(practice_round(), folder / "round")
    saved = tbsplit.load_round(folder / "round")
    estimates = tbsplit.estimate_round(saved, countries=["XEA", "XBA"], approach="who2025")
    tbsplit.to_frame(estimates).to_csv(folder / "python.csv", index=False, float_format="%.8g")
    shutil.make_archive(folder / "round", "zip", folder / "round")
    shutil.rmtree(folder / "round")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
