"""What became of each row of a list of patients."""

from dataclasses import dataclass

from core.messages import Message, Value
from data.readers.findings import Findings


@dataclass
class Tally:
    counted: int = 0
    repeated: int = 0
    shared: int = 0
    """Rows that have another's patient's number, but differ from it."""
    retreated: int = 0
    undated: int = 0
    remarks: int = 0
    unplaced: int = 0
    """Those of the counted whose age group is wider than the others'."""
    ends_sexless: bool = False
    """Whether the last row has no sex, like a total in a language that we lack."""

    def add(self, count: int, counted: bool, unplaced: bool) -> None:
        self.counted += count * counted
        self.retreated += count * (not counted)
        self.unplaced += count * (counted and unplaced)

    def tell(self, file: Value, findings: Findings) -> None:
        reasons = {
            Message("previously treated, other than relapses"): self.retreated,
            Message("no date"): self.undated,
            Message("totals, headings or remarks"): self.remarks,
        }
        left_out = sum(reasons.values())
        findings.notes.append(
            Message(
                "{file} was read as a list of patients. Of its {rows:exact} rows, {counted:exact} "
                "were counted, {left:exact} left out and {repeated:exact} repeated. Only numbers "
                "by age and sex are kept.",
                file=file,
                rows=self.counted + left_out + self.repeated,
                counted=self.counted,
                left=left_out,
                repeated=self.repeated,
            )
        )
        for reason, count in reasons.items():
            note = Message(
                "{file}: rows left out ({reason}): {count:exact}.",
                file=file,
                reason=reason,
                count=count,
            )
            if count and reason == Message("no date"):
                findings.warn(note)
            elif count:
                findings.notes.append(note)
        if self.repeated:
            findings.warn(
                Message(
                    "{file}: rows that repeat another exactly, with the same patient's number, "
                    "were counted once: {count:exact}.",
                    file=file,
                    count=self.repeated,
                )
            )
        if self.shared:
            findings.warn(
                Message(
                    "{file}: rows that have the patient's number of another, but differ from it, "
                    "were taken as further cases: {count:exact}. Delete any that are one case.",
                    file=file,
                    count=self.shared,
                )
            )
        if self.ends_sexless and not self.undated:
            findings.warn(
                Message(
                    "{file}: the last row has no sex, but was taken for a patient. Delete any "
                    "totals or means beneath the list.",
                    file=file,
                )
            )
        if self.unplaced:
            findings.warn(
                Message(
                    "{file}: patients whose age group spans those of others were counted as of "
                    "unknown age: {count:exact}.",
                    file=file,
                    count=self.unplaced,
                )
            )
