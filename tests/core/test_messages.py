import json
from math import nan

import numpy as np
import pytest

from core.messages import Language, Message, UserError
from core.rounding import round_as_who


@pytest.mark.parametrize(
    ("value", "rounded"),
    [
        (12_345, 12_300),
        (1235, 1240),
        (100.5, 101),
        (99.5, 100),
        (12.5, 13),
        (0.145, 0.15),
        (-12.5, -13),
        (0, 0),
    ],
)
def test_rounding_as_who(value, rounded):
    assert round_as_who(value) == rounded


@pytest.mark.parametrize(
    ("template", "value", "text"),
    [
        ("{x}", 2023, "2023"),
        ("{x:count}", 1_234_567, "1\xa0230\xa0000"),
        ("{x:count}", -0.00123, "−0.0012"),
        ("{x:exact}", 12_345.5, "12\xa0345.5"),
        ("{x:percent}", 0.1234, "12%"),
        ("{x:ratio}", 1.726, "1.73"),
        ("{x:count} {x:exact} {x:percent} {x:ratio}", nan, "– – – –"),
        ("{x}", ("{braces}", Message("{y:count}", y=1.26)), "{braces}, 1.3"),
    ],
)
def test_styles(template, value, text):
    assert str(Message(template, x=value)) == text


def test_a_language_translates_nested_messages_and_writes_its_own_numbers():
    catalogue = {"{who}: {share:percent}": "{who} : {share:percent}", "men": "hommes"}
    french = Language("fr", catalogue.get, decimal_mark=",", percent_sign=" %")
    message = Message("{who}: {share:percent}", who=Message("men"), share=0.052)
    assert french.say(message) == "hommes : 5,2 %"


def test_a_message_survives_json():
    message = Message("{a} {b}", a=np.int64(3), b=(Message("{c}", c=np.float64(1.5)), "x"))
    assert Message.from_json(json.loads(json.dumps(message.to_json()))) == message


def test_an_error_gives_each_problem_a_line():
    assert str(UserError(Message("One."), Message("Two."))) == "One.\nTwo."
