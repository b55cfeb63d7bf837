ALTER TABLE delegation
    ADD set_by text, -- the channel of the last change, or 'rollback'
    -- While `superseded` has the present set too: since when files show that, and the last editions in a row that did.
    ADD shown_since timestamptz,
    ADD shown_in text[];
CREATE INDEX ON delegation (parent) WHERE superseded <> '{}';

ALTER TABLE change
    ADD hosts text[], -- the NS set that was asked, if the change rests on one
    ADD void boolean NOT NULL DEFAULT false, -- no receiver is to get it any more
    ADD server_run bigint; -- that gave it its position
CREATE INDEX ON change (name, id);
DROP INDEX change_registrar_id_idx;
CREATE INDEX ON change (registrar, id) WHERE channel IN ('automation', 'void');

ALTER TABLE outbox
    ADD ds_before text[], -- in place of the change's, if this receiver was not given the changes before it
    ADD repeated boolean NOT NULL DEFAULT false; -- the parent may have the change already

-- The SOA serial that was last imported or transferred.
CREATE TABLE edition (
    parent text COLLATE "C" PRIMARY KEY,
    serial bigint NOT NULL
);

INSERT INTO edition SELECT name, ('x' || encode(substring(soa FROM length(soa) - 19 FOR 4), 'hex'))::bit(32)::bigint
FROM zone WHERE soa IS NOT NULL AND NOT is_catalog;

ALTER TABLE zone ADD restored boolean NOT NULL DEFAULT false; -- the stored DS sets are newer than the copy's

-- The routines number these by the clock.
ALTER TABLE change ALTER id DROP IDENTITY;
ALTER TABLE message ALTER id DROP IDENTITY;
ALTER SEQUENCE feed_position RENAME TO last_number;

UPDATE delegation d SET set_by = CASE WHEN trigger = 'manual' AND detail LIKE 'Rolled back by hand.%' THEN 'rollback'
                                      WHEN evidence IS NOT NULL THEN 'automation' ELSE trigger END
FROM (SELECT DISTINCT ON (name) * FROM decision WHERE reason IS NULL AND NOT dry_run ORDER BY name, id DESC) last
WHERE d.name = last.name;

UPDATE change c SET hosts = ARRAY(SELECT host COLLATE "C"
                                  FROM json_array_elements_text(evidence -> 'name_servers') host ORDER BY 1)
FROM decision WHERE decision.id = c.decision AND evidence -> 'name_servers' IS NOT NULL
  AND NOT EXISTS (SELECT FROM delegation WHERE name = c.name AND registry_automates IS NOT NULL);

DROP FUNCTION IF EXISTS apply_ds, publish, route_of_update, import_ds, finish_import, finish_first_load,
    is_kept_by_epp, receiving_import;
