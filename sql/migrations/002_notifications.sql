ALTER TABLE delegation ADD automated boolean NOT NULL DEFAULT false; -- whether automation made the last change

ALTER TABLE schedule
    ADD again_at timestamptz, -- a notification came during the scan under way
    ADD announces boolean NOT NULL DEFAULT false, -- its last change was notified
    ADD agent_domain text, -- from a notification
    ADD trouble_since timestamptz;

-- Mail and the webhook, once they are set up.
CREATE TABLE channel (
    name text PRIMARY KEY
);

-- How often someone has heard of a condition. It outlasts the condition, so that flapping wins no extra messages.
CREATE TABLE told (
    name text COLLATE "C" NOT NULL,
    reason text NOT NULL,
    audience text NOT NULL,
    recipient text NOT NULL,
    times integer NOT NULL,
    next_at timestamptz NOT NULL,
    unresolved boolean NOT NULL,
    PRIMARY KEY (name, reason, audience)
);

-- The outbox of reports, mail and the webhook.
CREATE TABLE message (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    receiver text NOT NULL,
    audience text NOT NULL,
    recipient text NOT NULL,
    name text COLLATE "C" NOT NULL,
    event jsonb NOT NULL,
    time timestamptz NOT NULL DEFAULT clock_timestamp(),
    ready_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    attempts integer NOT NULL DEFAULT 0,
    error text
);
CREATE INDEX ON message (receiver, ready_at);
CREATE INDEX ON message (lower(recipient), id) WHERE receiver = 'mail';
CREATE INDEX ON message (name, id) WHERE receiver = 'webhook';

CREATE TABLE mailbox (
    address text PRIMARY KEY, -- in lower case
    opted_out boolean NOT NULL DEFAULT false,
    rested_at timestamptz NOT NULL DEFAULT '-infinity' -- when its whole allowance of mails is there again
);
