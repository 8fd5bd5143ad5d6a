"""Children's cases in a round's table of published splits."""

from core.cells import BOTH_SEXES, SEXES
from core.estimate import Measure
from core.models.inputs import CHILD_AGES
from core.models.papers.side_by_side import COMPARED_AGES, Published
from data.tables import RoundTables


def published_children(tables: RoundTables) -> Published:
    """Those of the round's year, else of the latest before it. A missing sum is added up."""
    rows = tables.table("published").dropna(subset="best")
    rows = rows[
        (rows["measure"] == Measure.INCIDENCE)
        & rows["age_group"].isin(COMPARED_AGES)
        & (rows["year"] <= tables.year)
    ]
    if rows.empty:
        return Published(tables.year, {})
    year = int(rows["year"].max())
    rows = rows[rows["year"] == year]
    wide = rows.pivot_table(index=["iso3", "age_group"], columns="sex", values="best")
    wide = wide.reindex(columns=[*SEXES, BOTH_SEXES])
    both = wide[BOTH_SEXES].fillna(wide[list(SEXES)].sum(axis=1, skipna=False))
    ages = both.unstack().reindex(columns=list(COMPARED_AGES))
    *bands, whole = CHILD_AGES
    ages[whole] = ages[whole].fillna(ages[bands].sum(axis=1, skipna=False))
    return Published(
        year, {age: {str(c): n for c, n in ages[age].dropna().items()} for age in COMPARED_AGES}
    )
