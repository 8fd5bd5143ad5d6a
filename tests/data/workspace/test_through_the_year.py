"""Random months of a consultation, checked against a plain record of what was acknowledged."""

import random
from collections import Counter
from functools import partial

from core.edits.fields import METHOD_3
from core.messages import UserError
from core.review import Step
from data.exports.bundle import read_bundle
from data.exports.catalogue import Format, export
from data.practice import PRACTICE
from data.workspace.deciding import Conflict
from data.workspace.workspace import Workspace
from tests.data.consultation import COUNT, OWN, operator, see
from tests.data.new_inputs import refresh, small_round, with_count, with_totals

CODES = (OWN, "XBA", "XDA")
DECISIONS = (Step.APPROVED, Step.APPROVED, Step.SENT, Step.ENDORSED, Step.REOPENED)


class Consultation:
    def __init__(self, store):
        self.store, self.tally = store, Counter()
        self.open()
        self.tables = small_round(*CODES)
        self.desk.add_round(self.tables)
        self.imported = {iso3: self.desk.entries(see(self.desk, iso3))[COUNT] for iso3 in CODES}
        self.edited, self.flagged, self.approved, self.marks = {}, set(), {}, []
        self.seen = {iso3: see(self.desk, iso3) for iso3 in CODES}

    def open(self):
        self.workspace = Workspace(self.store)
        self.desk = operator(self.workspace)

    def done(self, kind, action):
        """Whether the action was acknowledged. It is given a reason that no other has."""
        mark = f"{kind} {len(self.marks)}"
        try:
            action(mark)
        except UserError as refusal:
            self.tally["conflict" if isinstance(refusal, Conflict) else "refused"] += 1
            return False
        self.marks.append(mark)
        self.tally[kind] += 1
        return True

    def state(self, iso3, late):
        """A `late` person acts on what they saw some time ago."""
        if not late:
            self.seen[iso3] = see(self.desk, iso3)
        return self.seen[iso3]

    def edit(self, iso3, by, late):
        state, count = self.state(iso3, late), self.imported[iso3] + by
        if self.done("edit", lambda why: self.desk.save(state, {COUNT: count}, why)):
            self.edited[iso3] = count

    def flag(self, late):
        act = self.desk.withdraw_flag if OWN in self.flagged else self.desk.flag
        if self.done("flag", lambda why: act(self.state(OWN, late), why)):
            self.flagged ^= {OWN}

    def decide(self, iso3, step, late):
        state = self.state(iso3, late)
        done = self.done(step.value, lambda why: self.desk.decide(state, step, why))
        if done and step is Step.APPROVED:
            self.approved[iso3] = state.run.estimate.cells().tolist(), self.exported(iso3)

    def withdraw_approval_or_comment(self, iso3):
        state = see(self.desk, iso3)
        if self.done("withdrawal", lambda why: self.desk.withdraw_approval(state, why)):
            del self.approved[iso3]
        else:
            self.done("comment", lambda text: self.desk.comment(state, text))

    def choose(self, take_new):
        for state in (state for state in self.desk.countries(PRACTICE) if state.undecided):
            names = [COUNT] * take_new
            assert self.done("choice", lambda why, s=state, n=names: self.desk.choose(s, n, why))
            if take_new:
                del self.edited[state.iso3]

    def refresh(self, iso3, by, total):
        self.tables = with_totals(self.tables, iso3) if total else with_count(self.tables, iso3, by)
        others = {code: see(self.desk, code).standing.latest for code in CODES if code != iso3}
        assert self.done("refresh", lambda why: refresh(self.desk, self.tables, note=why))
        assert others == {code: see(self.desk, code).standing.latest for code in others}
        self.imported[iso3] += 0 if total else by
        if self.edited.get(iso3) == self.imported[iso3]:
            del self.edited[iso3]
            self.tally["retired"] += 1

    def restart(self):
        self.workspace.close()
        self.open()
        self.tally["restart"] += 1

    def exported(self, iso3):
        return export(self.desk, PRACTICE, Format.DATABASE_CSV, only=(iso3,)).content

    def nothing_acknowledged_is_lost(self):
        reasons = [event.why for event in self.workspace.ledger.history(PRACTICE) if event.why]
        assert list(dict.fromkeys(reasons)) == self.marks
        for iso3 in CODES:
            state = see(self.desk, iso3)
            assert state.run.edits.get(COUNT) == self.edited.get(iso3)
            assert self.desk.entries(state, imported=True)[COUNT] == self.imported[iso3]
            assert (METHOD_3 in state.run.edits) == (iso3 in self.flagged)

    def no_approved_figure_changes(self):
        assert self.approved == {
            one.run.iso3: (one.run.estimate.cells().tolist(), self.exported(one.run.iso3))
            for one in self.desk.release(PRACTICE).countries
        }


def consult(store, seed, steps):
    rng, year = random.Random(seed), Consultation(store)
    for _ in range(steps):
        # Few gains, so that new data often match an edit.
        iso3, by, coin = rng.choice(CODES), rng.choice([5, 10]), rng.random() < 0.3
        actions = {
            partial(year.edit, iso3, by, coin): 5,
            partial(year.flag, coin): 2,
            partial(year.decide, iso3, rng.choice(DECISIONS), coin): 6,
            partial(year.withdraw_approval_or_comment, iso3): 1,
            partial(year.choose, rng.random() < 0.5): 2,
            partial(year.refresh, iso3, by, coin): 3,
            year.restart: 1,
        }
        rng.choices(list(actions), list(actions.values()))[0]()
        year.nothing_acknowledged_is_lost()
        year.no_approved_figure_changes()
    with year.workspace:
        assert not any(verdict.differences for verdict in year.desk.verify(PRACTICE))
        for drafts in (True, False)[: 1 + bool(year.approved)]:
            archive = read_bundle(export(year.desk, PRACTICE, Format.BUNDLE, drafts=drafts).content)
            assert len(archive.earlier) == year.tally["refresh"]
    return year.tally


def test_no_action_is_lost_and_no_approved_figure_changes(tmp_path):
    tally = consult(tmp_path / "store.duckdb", seed=1, steps=100)
    print(dict(tally))
    met = ("edit", "flag", "approved", "refresh", "retired", "choice", "conflict", "restart")
    assert all(tally[kind] for kind in met)
