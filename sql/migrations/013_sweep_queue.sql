-- An update that changes no indexed column, and finds room in its page, writes to no index (a HOT update).
-- So the regular sweep finds its rows through sweep_queue, and no longer through an index on ready_at.

ALTER TABLE schedule
    ADD padding bytea, -- during the first scan, to make the row as large as its verdict will
    ADD uses_queue boolean NOT NULL DEFAULT true,
    ADD indexed_at timestamptz; -- ready_at, or NULL if the row is found through sweep_queue or claimed_batch
UPDATE schedule SET indexed_at = ready_at WHERE trigger NOT IN ('sweep', 'new');

-- A claim may need room for a second version of every row in a page.
ALTER TABLE schedule SET (fillfactor = 45);
-- Rows that are due together then share a page, from the first sweep on.
CLUSTER schedule USING schedule_ready_at_idx;
DROP INDEX schedule_ready_at_idx, schedule_ready_at_idx1;
CREATE INDEX ON schedule (indexed_at) WHERE indexed_at IS NOT NULL;
CREATE INDEX ON schedule (indexed_at) WHERE trigger IN ('rescan', 'notify');

-- Each unclaimed schedule row that has no indexed_at is named here, in an entry that is ready no later than the row.
-- An entry may also name rows that have since been changed or removed.
CREATE TABLE sweep_queue (
    ready_at timestamptz NOT NULL,
    names text[] COLLATE "C" NOT NULL
) WITH (fillfactor = 40); -- entries of different times may share a page, and each then writes all of it to the WAL
INSERT INTO sweep_queue
SELECT min(ready_at), array_agg(name)
FROM (SELECT name, ready_at, row_number() OVER (ORDER BY ready_at) / 64 AS part FROM schedule
      WHERE indexed_at IS NULL AND ready_at < 'infinity') numbered
GROUP BY date_bin('1 minute', greatest(ready_at, 'epoch'), 'epoch'), part ORDER BY 1;
CREATE INDEX ON sweep_queue (ready_at);

-- Each claimed schedule row that has no indexed_at is named here, so that it can be taken back from its agent.
CREATE TABLE claimed_batch (
    agent integer NOT NULL REFERENCES agent ON DELETE CASCADE,
    noted_at timestamptz NOT NULL,
    names text[] COLLATE "C" NOT NULL
);
INSERT INTO claimed_batch
SELECT agent, now(), array_agg(name) FROM schedule
WHERE indexed_at IS NULL AND agent IN (SELECT id FROM agent) GROUP BY agent;
CREATE INDEX ON claimed_batch (agent, noted_at);
-- The names are soon deleted again, so compressing them is not worth the time.
ALTER TABLE claimed_batch ALTER names SET STORAGE EXTERNAL;

-- They have no key, and without this a publication of all tables would forbid deleting from them.
ALTER TABLE sweep_queue REPLICA IDENTITY FULL;
ALTER TABLE claimed_batch REPLICA IDENTITY FULL;

ANALYZE schedule;
