ALTER TABLE control ADD zones_version bigint NOT NULL DEFAULT 0; -- rises whenever what is followed changes

-- What a delegation had when it was removed, for a served zone that it returns to.
ALTER TABLE departed ADD hosts text[], ADD ds text[], ADD lagging text[];

-- A parent zone or a catalog that is, or was, followed by transfer.
CREATE TABLE zone (
    name text COLLATE "C" PRIMARY KEY,
    id integer GENERATED ALWAYS AS IDENTITY UNIQUE,
    is_catalog boolean NOT NULL,
    active boolean NOT NULL DEFAULT true,
    catalog text COLLATE "C", -- that it is a member of; NULL if the settings name it
    label text,
    coo text COLLATE "C",
    properties jsonb NOT NULL,
    served boolean NOT NULL, -- so its primaries get no updates
    was_served boolean NOT NULL DEFAULT false, -- so they may have old DS sets

    -- Of a catalog: the members of its last good version, and what is wrong with the present one.
    members jsonb,
    broken text,

    -- The copy.
    soa bytea,
    soa_ttl integer,
    afresh boolean NOT NULL DEFAULT false, -- the next transfer is a full one
    forced boolean NOT NULL DEFAULT false, -- and may remove any number of delegations
    notified boolean NOT NULL DEFAULT false,
    holder integer, -- the backend that is refreshing it
    refresh_at timestamptz NOT NULL DEFAULT now(),
    tried_at timestamptz NOT NULL DEFAULT '-infinity',
    refreshed_at timestamptz,
    failures integer NOT NULL DEFAULT 0,
    error text,

    -- What is served. The serial goes out modulo 2^32.
    serial bigint,
    announce_at timestamptz, -- NULL once its secondaries know of it
    announcements integer NOT NULL DEFAULT 0
);
CREATE INDEX ON zone (refresh_at) WHERE active;
CREATE INDEX ON zone (tried_at) WHERE notified OR holder IS NOT NULL;
CREATE INDEX ON zone (announce_at) WHERE announce_at IS NOT NULL;
CREATE INDEX ON zone (catalog);

-- The primary's records but for the SOA and those that a signer makes, and beside them the DS records that are served.
CREATE TABLE zone_record (
    zone integer NOT NULL,
    type integer NOT NULL,
    ttl integer NOT NULL,
    own boolean NOT NULL, -- a DS record that is served in place of the primary's
    inward boolean NOT NULL, -- an NS record whose host is in the zone
    reversed text COLLATE "C" NOT NULL, -- the owner, backwards, so that the names below it follow it
    data bytea NOT NULL,
    value text COLLATE "C" -- of an NS, DS or address record, as a delegation has it
);
CREATE INDEX ON zone_record (zone, reversed);
CREATE INDEX ON zone_record (zone, value) WHERE inward;

-- The steps between served versions, with their SOA records, for IXFR.
CREATE TABLE zone_step (
    zone integer NOT NULL,
    previous bigint NOT NULL, -- the serial that it starts from
    time timestamptz NOT NULL DEFAULT now(),
    added boolean NOT NULL,
    type integer NOT NULL,
    ttl integer NOT NULL,
    reversed text COLLATE "C" NOT NULL,
    data bytea NOT NULL
);
CREATE INDEX ON zone_step (zone, previous);

-- Names whose DS sets have changed since their zone's served version.
CREATE TABLE unserved (
    zone integer NOT NULL,
    name text COLLATE "C" NOT NULL
);
CREATE INDEX ON unserved (zone);

DROP FUNCTION IF EXISTS claim, import_ds, finish_import;
