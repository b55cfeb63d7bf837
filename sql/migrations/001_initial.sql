-- Names are lower-case A-labels with the final dot. A DS set is a sorted array of "TAG ALG TYPE HEX".

-- One row: what all agents share.
CREATE TABLE control (
    single boolean PRIMARY KEY DEFAULT true CHECK (single),
    paused_at timestamptz,
    -- The TTL settings of the last agent to start, for callers that have none of their own.
    low_ttl integer NOT NULL DEFAULT 300,
    low_ttl_period integer NOT NULL DEFAULT 172800,
    default_ttl integer NOT NULL DEFAULT 3600,
    pruned_position bigint NOT NULL DEFAULT 0
);
INSERT INTO control DEFAULT VALUES;

CREATE TABLE registrar (
    id text COLLATE "C" PRIMARY KEY CHECK (id ~ '^[^[:cntrl:] ]([^[:cntrl:]]{0,62}[^[:cntrl:] ])?$'),
    automates boolean NOT NULL DEFAULT false,
    can_remove_ds boolean NOT NULL DEFAULT true,
    notify_endpoint text
);

CREATE TABLE delegation (
    name text COLLATE "C" PRIMARY KEY,
    number bigint GENERATED ALWAYS AS IDENTITY (CACHE 100),
    parent text COLLATE "C" NOT NULL,
    hosts text[] NOT NULL,
    glue text[] NOT NULL DEFAULT '{}', -- "HOST ADDRESS"
    ds text[] NOT NULL DEFAULT '{}',
    previous_ds text[],
    -- Digests of the sets that a file lagging behind us could still hold, oldest first.
    superseded text[] NOT NULL DEFAULT '{}',
    normal_ttl integer,
    low_ttl integer, -- kept after low_until, so that a lagging file's TTL is known for ours
    low_until timestamptz,
    automation boolean NOT NULL DEFAULT true,
    suspended boolean NOT NULL DEFAULT false,
    registrar text COLLATE "C", -- meet_registrar sees to it; a foreign key would cost an import a trigger for each row
    statuses text[] NOT NULL DEFAULT '{}',
    tech text,
    registrant text,
    signed_at bigint -- the replay mark, in Unix seconds
);
CREATE INDEX ON delegation (registrar) WHERE registrar IS NOT NULL;
CREATE INDEX ON delegation (low_until) WHERE low_until IS NOT NULL;

-- What restrained automation for a delegation that an import has removed, in case it was only on hold.
CREATE TABLE departed (
    name text COLLATE "C" PRIMARY KEY,
    time timestamptz NOT NULL DEFAULT now(),
    automation boolean NOT NULL,
    suspended boolean NOT NULL,
    statuses text[] NOT NULL,
    signed_at bigint
);

-- A row for each delegation, rewritten by each scan. Its row lock is the lock on the delegation.
CREATE TABLE schedule (
    name text COLLATE "C" PRIMARY KEY,
    due_at timestamptz NOT NULL DEFAULT now(),
    -- The order of work: later than due_at when postponed, and infinity when claimed.
    ready_at timestamptz NOT NULL DEFAULT now(),
    trigger text NOT NULL DEFAULT 'new',
    agent integer,
    lease bigint, -- cleared by any change to the delegation, which voids the scan under way
    scanned_at timestamptz,
    outcome text,
    reason text,
    detail text,
    ds text[], -- after that verdict; NULL while it is the delegation's
    dry_run boolean NOT NULL DEFAULT false,
    fingerprint text,
    streak_since bigint,
    streak_retry_at bigint,
    streak_retries integer
);
CREATE INDEX ON schedule (ready_at);
CREATE INDEX ON schedule (ready_at) WHERE trigger IN ('rescan', 'notify');

CREATE TABLE agent (
    id integer GENERATED ALWAYS AS IDENTITY (CYCLE) PRIMARY KEY,
    host text NOT NULL,
    pid integer NOT NULL,
    kind text NOT NULL CHECK (kind IN ('all', 'sweep', 'urgent')), -- a daemon has a row of each of the last two
    dry_run boolean NOT NULL,
    started_at timestamptz NOT NULL DEFAULT now(),
    expires_at timestamptz NOT NULL
);

-- Each change and each new refusal. It outlives the delegation.
CREATE TABLE decision (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name text COLLATE "C" NOT NULL,
    time timestamptz NOT NULL DEFAULT clock_timestamp(),
    trigger text NOT NULL,
    actor text NOT NULL DEFAULT session_user,
    outcome text NOT NULL,
    reason text,
    detail text NOT NULL,
    ds_before text[] NOT NULL,
    ds text[] NOT NULL,
    dry_run boolean NOT NULL DEFAULT false,
    evidence json -- NULL for a manual change
);
CREATE INDEX ON decision (name, id);
CREATE INDEX ON decision (time);

-- Each thing that the parent zone has to follow. For one name, ids rise in the order of commits.
CREATE TABLE change (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    position bigint UNIQUE, -- in the feed; given at commit
    time timestamptz NOT NULL DEFAULT clock_timestamp(),
    name text COLLATE "C" NOT NULL,
    parent text COLLATE "C" NOT NULL,
    kind text NOT NULL CHECK (kind IN ('update', 'bootstrap', 'delete', 'ttl')),
    channel text NOT NULL,
    decision bigint,
    ds_before text[] NOT NULL,
    ds text[] NOT NULL,
    ttl_before integer,
    ttl integer,
    number bigint NOT NULL,
    registrar text COLLATE "C",
    statuses text[] NOT NULL
);
CREATE INDEX ON change (registrar, id) WHERE channel = 'automation';
CREATE INDEX ON change (time);
CREATE SEQUENCE feed_position;

CREATE TABLE receiver (
    name text PRIMARY KEY
);

CREATE TABLE outbox (
    receiver text NOT NULL REFERENCES receiver ON DELETE CASCADE,
    name text COLLATE "C" NOT NULL,
    change bigint NOT NULL REFERENCES change,
    ready_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    attempts integer NOT NULL DEFAULT 0,
    error text,
    PRIMARY KEY (receiver, name, change)
);
CREATE INDEX ON outbox (receiver, ready_at);
CREATE INDEX ON outbox (change);
