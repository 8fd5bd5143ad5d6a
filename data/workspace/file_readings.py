"""How a country's files are to be read, as someone once confirmed it."""

import json
from collections.abc import Mapping

from core.review import Right
from data.readers.reading.given import FileReading
from data.store.database import now
from data.workspace.access import Door

_KEY = "WHERE iso3 = ? AND headings = ?"


class FileReadings(Door):
    """Without a country, they are those of the administrators' imports."""

    def remembered_reading(self, iso3: str, headings: str) -> FileReading | None:
        self._require(Right.WORK if iso3 else Right.ADMINISTER, iso3 or None)
        sql = f"SELECT reading FROM file_readings {_KEY}"
        found = self._workspace.database.rows(sql, [iso3, headings])
        return FileReading.from_json(json.loads(found[0][0])) if found else None

    def remember_readings(self, iso3: str, readings: Mapping[str, FileReading]) -> None:
        """`readings` go by the signature of their headings, and replace any earlier ones."""
        database = self._workspace.database
        with database.transaction():
            who = self._sign(Right.WORK if iso3 else Right.ADMINISTER, iso3 or None)
            for headings, reading in readings.items():
                database.rows(f"DELETE FROM file_readings {_KEY}", [iso3, headings])
                row = iso3, headings, json.dumps(reading.to_json()), who, now()
                database.insert("file_readings", [row])
