"""How much of a change between two estimates comes from the total, and how much from the split."""

from dataclasses import dataclass

from core.cells import Cells, shares_of


@dataclass(frozen=True, eq=False)
class Decomposition:
    from_total: Cells
    from_split: Cells
    """Adds up to zero."""


def decompose(before: Cells, after: Cells) -> Decomposition:
    """Δ(T·p) = ΔT·p̄ + T̄·Δp. With midpoints the two parts add up exactly, in either order."""
    old, new = shares_of(before), shares_of(after)
    if not (old.any() and new.any()):  # no cases have no split, so only the total has changed
        old = new = old + new
    return Decomposition(
        from_total=(after.sum() - before.sum()) * (old + new) / 2,
        from_split=(after.sum() + before.sum()) / 2 * (new - old),
    )
