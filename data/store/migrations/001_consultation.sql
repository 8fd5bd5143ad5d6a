-- Rows in these tables are only ever added. Times are UTC.

CREATE TABLE rounds (
    name TEXT PRIMARY KEY,
    year INTEGER NOT NULL,
    source TEXT NOT NULL,
    practice BOOLEAN NOT NULL,
    notes TEXT NOT NULL,     -- JSON
    checksum TEXT NOT NULL,
    settings TEXT NOT NULL,  -- JSON: seed, sampler, intervals
    added_by TEXT NOT NULL,
    added_at TIMESTAMP NOT NULL
);

CREATE TABLE round_tables (
    round TEXT NOT NULL,
    name TEXT NOT NULL,
    csv TEXT NOT NULL
);

CREATE TABLE runs (
    id BIGINT PRIMARY KEY,
    round TEXT NOT NULL,
    iso3 TEXT NOT NULL,
    edits TEXT NOT NULL,           -- JSON: all that differs from the imported country
    regional_edits TEXT NOT NULL,  -- JSON: other countries' survey edits, by country
    inputs_hash TEXT NOT NULL,
    settings TEXT NOT NULL,
    program_version TEXT NOT NULL,
    result TEXT NOT NULL           -- JSON
);

CREATE TABLE history (
    id BIGINT PRIMARY KEY,
    round TEXT NOT NULL,
    iso3 TEXT NOT NULL,  -- empty for the round as a whole
    step TEXT NOT NULL,
    run BIGINT,
    who TEXT NOT NULL,
    happened_at TIMESTAMP NOT NULL,
    why TEXT NOT NULL
);
