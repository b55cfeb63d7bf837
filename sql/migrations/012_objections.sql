ALTER TABLE schedule
    ADD ds_broken boolean NOT NULL DEFAULT false, -- as the last verdict found
    ADD objections json; -- servers that were heard to stand against a request

-- The DS records that the replay mark belongs to.
ALTER TABLE delegation ADD signed_for text[];
ALTER TABLE departed ADD signed_for text[];

UPDATE schedule SET ds_broken = true WHERE reason = 'ds-broken';
UPDATE delegation SET signed_for = ds || previous_ds WHERE signed_at IS NOT NULL;
UPDATE departed SET signed_for = nullif(ds, '{}') WHERE signed_at IS NOT NULL;
