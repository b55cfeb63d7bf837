ALTER TABLE registrar ADD password_hash text, ADD certificate_name text;

-- Of a domain that EPP deleted: the digests of its DS sets, which a file that lags may still hold.
ALTER TABLE departed ADD superseded text[];

-- The names that have domains below them.
CREATE TABLE parent_zone (
    name text COLLATE "C" PRIMARY KEY,
    declared boolean NOT NULL DEFAULT true -- by an import or put_delegation, and not only by an EPP create
);
INSERT INTO parent_zone SELECT DISTINCT parent FROM delegation;

-- What only EPP knows of a domain. One that EPP never changed has no row.
CREATE TABLE registration (
    name text COLLATE "C" PRIMARY KEY REFERENCES delegation ON DELETE CASCADE,
    creator text,
    created_at timestamptz,
    updater text,
    updated_at timestamptz,
    transferred_at timestamptz,
    auth_hash text,
    keys text[] NOT NULL DEFAULT '{}' -- given as secDNS key data
);

-- A domain's latest transfer request.
CREATE TABLE transfer (
    name text COLLATE "C" PRIMARY KEY REFERENCES delegation ON DELETE CASCADE,
    status text NOT NULL,
    gainer text COLLATE "C" NOT NULL,
    loser text COLLATE "C" NOT NULL,
    requested_at timestamptz NOT NULL,
    act_at timestamptz NOT NULL
);
CREATE INDEX ON transfer (act_at) WHERE status = 'pending';

-- EPP service messages that are not acknowledged yet. Their ids are from the sequence of `change`.
CREATE TABLE poll_queue (
    registrar text COLLATE "C" NOT NULL,
    id bigint NOT NULL,
    time timestamptz NOT NULL DEFAULT clock_timestamp(),
    change bigint UNIQUE REFERENCES change ON DELETE CASCADE,
    transfer jsonb,
    PRIMARY KEY (registrar, id)
);
CREATE INDEX ON poll_queue (time) WHERE change IS NULL;
INSERT INTO poll_queue (registrar, id, time, change)
SELECT registrar, id, time, id FROM change WHERE channel = 'automation' AND kind <> 'ttl' AND registrar IS NOT NULL;

-- In the registrar's role: the flag at the registry, or NULL until the registry has been asked.
ALTER TABLE delegation ADD registry_automates boolean;

-- A change on its way to a registry. It is written before anything is sent, so that a crash loses neither
-- the change nor the lock that was lifted for it.
CREATE TABLE errand (
    name text COLLATE "C" PRIMARY KEY,
    registry text NOT NULL,
    result json, -- a scan_result; NULL once only the lock is watched
    keys text[], -- if the change is sent as key data
    lock jsonb, -- the status to put back, if one is lifted
    watch_until timestamptz NOT NULL, -- a command that got no reply may take effect until then
    holder integer, -- the backend that is working on it
    free_at timestamptz NOT NULL
);

DROP FUNCTION IF EXISTS claim, edit_registrar, finish_first_load;
