-- What the outcomes and reasons of policy/verdict.c mean to the store. No other routine names a reason.

CREATE OR REPLACE FUNCTION is_change(outcome text) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT outcome IN ('update', 'bootstrap', 'delete')
$$;

CREATE OR REPLACE FUNCTION reason_is(reason text, class text) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE class WHEN 'quiet' THEN reason IN ('no-signal', 'in-sync')
                      WHEN 'broken' THEN reason = 'ds-broken'
                      WHEN 'lock' THEN reason = 'locked'
                      WHEN 'disabled' THEN reason = 'automation-disabled' END
$$;

CREATE OR REPLACE FUNCTION is_refusal(outcome text, reason text) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT outcome IN ('rejected', 'deferred') OR reason_is(reason, 'broken') OR reason_is(reason, 'lock')
$$;

-- A decision that a scan led to always has the evidence.
CREATE OR REPLACE FUNCTION is_manual(d decision) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT d.evidence IS NULL
$$;
