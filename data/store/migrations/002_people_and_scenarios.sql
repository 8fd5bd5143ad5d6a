ALTER TABLE history ADD COLUMN scenario TEXT DEFAULT '';

CREATE TABLE accounts (
    login TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    role TEXT NOT NULL,
    countries TEXT NOT NULL,      -- codes with commas between
    password_hash TEXT NOT NULL,  -- argon2; empty until an invitation is accepted
    revoked BOOLEAN NOT NULL,
    failures INTEGER NOT NULL,
    last_failure TIMESTAMP
);

-- Invitations and sessions. Only a hash is kept, so a backup opens no door.
CREATE TABLE tokens (
    hash TEXT PRIMARY KEY,
    purpose TEXT NOT NULL,
    login TEXT NOT NULL,
    expires_at TIMESTAMP NOT NULL
);
