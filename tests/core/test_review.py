from core.review import (
    DECISIONS,
    NEW_VERSION,
    ROLE_NAMES,
    STATUS_NAMES,
    STEP_NAMES,
    Person,
    Role,
    Status,
    Step,
    open_decisions,
    status_after,
)


def test_every_role_status_and_step_has_a_name():
    assert [*ROLE_NAMES, *STATUS_NAMES, *STEP_NAMES] == [*Role, *Status, *Step]


def test_no_verdict_outlives_its_version_and_comments_move_nothing():
    for status in Status:
        expected = status if status is Status.WITH_COUNTRY else Status.DRAFT
        assert {status_after(status, step) for step in NEW_VERSION} == {expected}
        others = set(Step) - NEW_VERSION - DECISIONS.keys() - {Step.APPROVAL_WITHDRAWN}
        assert {status_after(status, step) for step in others} == {status}
    assert status_after(Status.APPROVED, Step.APPROVAL_WITHDRAWN) is Status.DRAFT


def test_the_decisions_on_offer():
    expert = Person("Expert", Role.EXPERT, countries=frozenset({"XAA"}))
    reviewer = Person("Reviewer", Role.REVIEWER)
    assert open_decisions(expert, "XAA", Status.WITH_COUNTRY) == [Step.ENDORSED, Step.DISPUTED]
    assert open_decisions(expert, "XAA", Status.APPROVED) == []
    assert open_decisions(expert, "XAB", Status.WITH_COUNTRY) == []
    assert open_decisions(reviewer, "XAA", Status.DISPUTED) == [Step.SENT, Step.APPROVED]
    assert open_decisions(reviewer, "XAA", Status.APPROVED) == [Step.REOPENED]
