-- Format 1. Times are milliseconds since 1970, in UTC. A digest names a file in `files`.
CREATE TABLE versions (
    kind TEXT NOT NULL CHECK (kind IN ('dataset', 'model')),
    name TEXT NOT NULL,
    number INTEGER NOT NULL,
    created INTEGER NOT NULL,
    description TEXT NOT NULL,
    row_count INTEGER NOT NULL,
    digest TEXT NOT NULL,
    PRIMARY KEY (kind, name, number)
) STRICT, WITHOUT ROWID;

CREATE TABLE runs (
    id TEXT PRIMARY KEY,
    experiment TEXT NOT NULL,
    name TEXT NOT NULL,
    parent TEXT,
    status TEXT NOT NULL CHECK (status IN ('running', 'finished', 'failed', 'interrupted')),
    started INTEGER NOT NULL,
    ended INTEGER,
    model_digest TEXT
) STRICT, WITHOUT ROWID;

CREATE TABLE entries (
    run TEXT NOT NULL REFERENCES runs,
    kind TEXT NOT NULL CHECK (kind IN ('parameter', 'metric', 'tag')),
    key TEXT NOT NULL,
    value ANY NOT NULL,
    PRIMARY KEY (run, kind, key)
) STRICT, WITHOUT ROWID;
