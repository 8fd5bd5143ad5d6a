-- A round's inputs after each refresh. The first revision is the row in `rounds`.
CREATE TABLE revisions (
    round TEXT NOT NULL,
    number INTEGER NOT NULL,
    source TEXT NOT NULL,
    notes TEXT NOT NULL,           -- JSON
    checksum TEXT NOT NULL,
    given_checksum TEXT NOT NULL,  -- of the files as given, before what they lacked was kept
    PRIMARY KEY (round, number)
);

-- A revision stores only the tables that it changes.
ALTER TABLE round_tables ADD COLUMN revision INTEGER DEFAULT 1;

ALTER TABLE runs ADD COLUMN revision INTEGER DEFAULT 1;
-- JSON: edits under which the imported value has changed, with the value that was edited.
ALTER TABLE runs ADD COLUMN undecided TEXT DEFAULT '{}';

CREATE TABLE account_history (
    id BIGINT PRIMARY KEY,
    login TEXT NOT NULL,
    step TEXT NOT NULL,
    role TEXT NOT NULL,       -- as of afterwards
    countries TEXT NOT NULL,
    who TEXT NOT NULL,
    happened_at TIMESTAMP NOT NULL
);

-- The next two tables hold one person's present state. Their rows are replaced and deleted.
CREATE TABLE unsaved (
    owner TEXT NOT NULL,
    round TEXT NOT NULL,
    iso3 TEXT NOT NULL,
    run BIGINT NOT NULL,  -- the version that the typing started from
    typed TEXT NOT NULL,  -- JSON: text by field, and the form that held it
    language TEXT NOT NULL
);

CREATE TABLE looks (
    owner TEXT NOT NULL,
    round TEXT NOT NULL,
    iso3 TEXT NOT NULL,
    event BIGINT NOT NULL  -- the last that was seen
);

-- Automatic backups, so that only these files are ever removed.
CREATE TABLE backups (
    file TEXT NOT NULL,
    sha256 TEXT NOT NULL,
    work BIGINT NOT NULL,  -- how many records of work the store had
    written_at TIMESTAMP NOT NULL
);
