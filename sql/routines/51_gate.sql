-- The gate. In both roles, a change that a scan proposes passes `admit` before anything is stored or sent.

DROP TYPE IF EXISTS change_type, proposal, scan_result CASCADE;
CREATE TYPE change_type AS ENUM ('ds');
CREATE TYPE proposal AS (type change_type, ds text[]);

CREATE TYPE scan_result AS (
    n integer, name text COLLATE "C", lease bigint,
    seconds_left bigint, -- until its evidence is too old to act on
    outcome text, -- NULL hands the scan back, to be taken up after delay_ms, or else in its old place in the queue
    delay_ms bigint,
    proposal proposal, -- only this changes a delegation, whatever the outcome says
    for_history boolean, evidence json,
    reason text, detail text, ds text[], dry_run boolean, quick boolean, ds_broken boolean,
    signed_at bigint, objections json, -- NULL keeps what is stored, and a mark of 0 clears it
    fingerprint text, streak_since bigint, streak_retry_at bigint, streak_retries integer,
    problem boolean, -- NULL if the scan shows neither a problem nor the end of one
    agent_domain text, operator_mail text,
    survey text -- in hex
);

CREATE OR REPLACE FUNCTION handed_back(result scan_result, delay_ms bigint) RETURNS scan_result
LANGUAGE sql STABLE AS $$
    SELECT json_populate_record(NULL::scan_result, json_build_object(
        'n', result.n, 'name', result.name, 'lease', result.lease, 'delay_ms', delay_ms))
$$;

-- Returns the results whose leases stand, and keeps their delegations locked until the transaction ends.
-- A condition that fails puts another result, with no proposal, in the place of the one that it stops.
CREATE OR REPLACE FUNCTION admit(results scan_result[]) RETURNS SETOF scan_result LANGUAGE plpgsql AS $$
DECLARE
    result scan_result;
    paused boolean;
BEGIN
    PERFORM pg_advisory_xact_lock_shared(lock_space(), lock_number('pause'));
    paused := is_paused();
    FOR result IN SELECT r.* FROM unnest(results) r JOIN schedule s ON s.name = r.name AND s.lease = r.lease
                  FOR UPDATE OF s SKIP LOCKED LOOP
        IF result.outcome IS NULL THEN
            RETURN NEXT result;
        ELSIF paused THEN
            RETURN NEXT handed_back(result, NULL);
        -- After a freeze or an outage, the child may want something else.
        ELSIF result.seconds_left < extract(epoch FROM clock_timestamp() - statement_timestamp()) THEN
            RETURN NEXT handed_back(result, 0);
        ELSE
            RETURN NEXT result;
        END IF;
    END LOOP;
END $$;

-- For a proposal that was admitted, and whose decision is recorded. A type with no branch is an error.
CREATE OR REPLACE FUNCTION apply_proposal(result scan_result, decided bigint) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    CASE (result.proposal).type WHEN 'ds' THEN
        -- The keys that signed the request share the replay mark with those that it asks for.
        UPDATE delegation SET signed_at = nullif(coalesce(result.signed_at, signed_at), 0),
                              signed_for = as_set(ds || (result.proposal).ds)
        WHERE name = result.name;
        PERFORM apply_ds(result.name, as_set((result.proposal).ds), 'automation', decided);
    END CASE;
END $$;
