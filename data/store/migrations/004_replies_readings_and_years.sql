-- Of a draft that was sent: by when a reply is wanted, and whom to ask.
ALTER TABLE history ADD COLUMN reply_by DATE;
ALTER TABLE history ADD COLUMN contact TEXT DEFAULT '';
-- Of a new version: whether a country's expert made it.
ALTER TABLE history ADD COLUMN by_expert BOOLEAN DEFAULT false;

-- A signature ends in its login. Where the role of that time is unknown, a reviewer should look.
UPDATE history SET by_expert = true WHERE id IN (
    WITH signed AS (
        SELECT id, happened_at, regexp_extract(who, ' \(([^ ()]+)\)$', 1) AS login FROM history
        WHERE step IN ('edited', 'flagged', 'unflagged', 'adopted', 'restored', 'chosen')
    )
    SELECT id FROM signed WHERE login <> '' AND 'expert' = coalesce(
        (
            SELECT arg_max(role, a.id) FROM account_history AS a
            WHERE a.login = signed.login AND a.happened_at <= signed.happened_at
        ),
        (
            SELECT role FROM accounts WHERE accounts.login = signed.login
            AND login NOT IN (SELECT login FROM account_history WHERE step = 'changed')
        ),
        'expert'
    )
);

-- Which round is current, and which are put away. Rows are only ever added.
CREATE TABLE round_choices (
    id BIGINT PRIMARY KEY,
    round TEXT NOT NULL,
    choice TEXT NOT NULL,
    started_from TEXT NOT NULL,  -- last year's round, or empty
    who TEXT NOT NULL,
    happened_at TIMESTAMP NOT NULL,
    given_checksum TEXT NOT NULL  -- of the files that started the year, or empty
);

-- What someone said that a country's columns and words mean. No row of a file is kept.
CREATE TABLE file_readings (
    iso3 TEXT NOT NULL,  -- or empty, for imports that chose no country
    headings TEXT NOT NULL,  -- a hash of them all
    reading TEXT NOT NULL,
    who TEXT NOT NULL,
    happened_at TIMESTAMP NOT NULL
);
