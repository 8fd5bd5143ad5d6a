"""The note on earlier years names those that the trend explains."""

from core.checks.kinds import Concern, Kind
from core.checks.series import impossible, of_earlier_years
from core.messages import Message

SHORT = Concern(Kind.UNDERSHOOT, Message("Short"))
OVER = Concern(Kind.OVER_DETECTION, Message("Over"))


def test_a_year_is_named_only_where_a_warning_says_why():
    # 2013 is short only where we divided children who were counted as 0-14.
    years = [(2013, 0.02, []), (2014, 0.02, [SHORT]), (2017, 0.001, [SHORT]), (2023, 0, [OVER])]
    (note,) = of_earlier_years(years)
    assert note.message.values["years"] == (2014, 2023)
    assert [impossible(short, found) for _, short, found in years] == [[], [SHORT], [], [OVER]]
