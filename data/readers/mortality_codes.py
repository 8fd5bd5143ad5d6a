"""The codes of the WHO Mortality Database: the causes in each of its lists."""

import re
from typing import Final

TB, ILL_DEFINED, ALL_CAUSES = CAUSES = ("tb_deaths", "ill_defined_deaths", "all_deaths")

_ICD10 = ("(A1[5-9]|B90)[0-9]?", "R[0-9]{2,3}", "AAA")
# The Basic Tabulation List, or the detailed codes 010-018, 137 and 780-799.
_ICD9 = ("B02[0-9]?|B077|(01[0-8]|137)[0-9]?", "B46[0-9]?|7[89][0-9]{1,2}", "B00|AAA|000")
CAUSE_PATTERNS: Final = {
    "104": _ICD10,
    "10M": _ICD10,
    "103": _ICD10,
    "10": _ICD10,
    "101": ("100[56]", "1094", "1000"),
    "9B": _ICD9,
    "9A": _ICD9,
    "9": _ICD9,
    "8A": ("A00[6-9]|A010", "A13[67]", "A000"),
    "7A": ("A00[1-5]", "A13[67]", "A000"),
}
"""By list, the most detailed first and without its leading zero: a pattern for each of `CAUSES`."""

LABELS: Final = {"TB": TB, "ILL": ILL_DEFINED, "TOT": ALL_CAUSES}
"""The column `cause1` of the extract that WHO makes for its TB programme."""

FORMER_NAMES: Final = {
    "Libyan Arab Jamahiriya": "LBY",
    "Occupied Palestinian Territory": "PSE",
    "TFYR Macedonia": "MKD",
    "Virgin Islands (USA)": "VIR",
}


def cause_of(listing: str, code: str) -> str:
    """Which of `CAUSES` a code counts towards; "" for any other cause."""
    if listing.startswith("9") and code.isdigit():
        code = code.zfill(3)  # a spreadsheet drops the zero of 011
    patterns = zip(CAUSES, CAUSE_PATTERNS[listing], strict=True)
    return next((cause for cause, pattern in patterns if re.fullmatch(pattern, code)), "")
