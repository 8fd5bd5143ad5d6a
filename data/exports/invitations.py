"""Invitations as a table, for a mail merge."""

import csv
from collections.abc import Mapping
from io import StringIO

from core.review import Person
from data.exports.packing import defused


def invitations_csv(links: Mapping[Person, str]) -> bytes:
    text = StringIO()
    writer = csv.writer(text)
    writer.writerow(("login", "name", "role", "countries", "link"))
    for person, link in links.items():
        cells = person.login, person.name, str(person.role), " ".join(sorted(person.countries))
        writer.writerow((*map(defused, cells), link))
    return text.getvalue().encode("utf-8-sig")
