ALTER TABLE control ADD label_rules text; -- the digest of those by which `member` is indexed

-- A row for each delegation whose parent has label rules. Equal keys make a related group.
CREATE TABLE member (
    name text COLLATE "C" PRIMARY KEY REFERENCES delegation ON DELETE CASCADE,
    group_key text COLLATE "C" NOT NULL,
    head text COLLATE "C" -- the primary domain that it was allocated under, which may be itself
);
CREATE INDEX ON member (group_key);

-- Names whose keys an agent has yet to work out, which SQL cannot.
CREATE TABLE unindexed (
    name text COLLATE "C" PRIMARY KEY
);

ALTER TABLE transfer ADD members text[]; -- of a group that moves as one, the primary first

DROP FUNCTION IF EXISTS create_domain, request_transfer, may_still_move;
