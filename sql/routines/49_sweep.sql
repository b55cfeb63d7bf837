-- When the sweep comes to each delegation, and how agents find those that are due.
--
-- After a checkpoint, the first change to a page writes the whole page to the WAL. So the rows of one page are swept at
-- about the same time, and a scan with no news changes no indexed column.

CREATE OR REPLACE FUNCTION page_of(place tid) RETURNS bigint LANGUAGE sql STABLE AS $$
    SELECT (place::text::point)[0]::bigint
$$;

-- The first pages hold a few thousand rows. Those are too few to be spread evenly by the page, and cost little anyway.
CREATE OR REPLACE FUNCTION is_swept_by_page(page bigint) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT page >= 256
$$;

CREATE OR REPLACE FUNCTION name_hash(name text) RETURNS bigint LANGUAGE sql IMMUTABLE AS $$
    SELECT (hashtextextended(name COLLATE "C", 0) >> 2) + (1::bigint << 62)
$$;

-- The first time from `from_ms` on that differs from `phase_ms` by whole intervals. `phase_ms` must be the greater.
CREATE OR REPLACE FUNCTION slot_from(phase_ms bigint, from_ms bigint, interval_ms bigint)
RETURNS timestamptz LANGUAGE sql STABLE AS $$
    SELECT timestamptz 'epoch' + interval '1 ms' * (from_ms + (phase_ms - from_ms) % interval_ms)
$$;

-- Each delegation has a fixed place in the interval. One that is very near is left out.
-- Multiples of the golden ratio, here 832040 / 1346269, spread any number of pages evenly. The rows of a page
-- may have one DNS host, so they are spread over a span that many other pages share: a minute of a daily sweep, or more
-- for the earlier pages, which may be all that there are.
CREATE OR REPLACE FUNCTION slot_after(name text, page bigint, scanned_ms bigint, interval_ms bigint)
RETURNS timestamptz LANGUAGE sql STABLE AS $$
    SELECT slot_from(
        CASE WHEN is_swept_by_page(page)
             THEN (1::bigint << 62) + (page * 832040 % 1346269 * interval_ms / 1346269)
                  + name_hash(name) % (1 + interval_ms / least(page / 8, 1440))
             ELSE name_hash(name) END,
        scanned_ms + interval_ms / 10, interval_ms)
$$;

CREATE OR REPLACE FUNCTION epoch_ms(moment timestamptz) RETURNS bigint LANGUAGE sql STABLE AS $$
    SELECT (date_part('epoch', moment) * 1000)::bigint
$$;

CREATE OR REPLACE FUNCTION next_slot(name text, scanned timestamptz, interval_ms bigint)
RETURNS timestamptz LANGUAGE sql STABLE AS $$
    SELECT slot_after($1, (SELECT page_of(ctid) FROM schedule s WHERE s.name = $1 COLLATE "C"), epoch_ms(scanned),
                      interval_ms)
$$;

CREATE OR REPLACE FUNCTION sweep_ms(announces boolean, interval_ms bigint) RETURNS bigint LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN announces
                THEN greatest(interval_ms, 1000 * current_setting('cdsagent.notified_scan_interval')::bigint)
                ELSE interval_ms END
$$;

CREATE OR REPLACE FUNCTION time_to_index(uses_queue boolean, trigger text, ready_at timestamptz)
RETURNS timestamptz LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN NOT uses_queue OR trigger NOT IN ('sweep', 'new') THEN ready_at END
$$;

-- A trigger, since a generated column would slow an import down.
CREATE OR REPLACE FUNCTION set_indexed_at() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.indexed_at := cdsagent.time_to_index(NEW.uses_queue, NEW.trigger, NEW.ready_at);
    RETURN NEW;
END $$;

CREATE OR REPLACE TRIGGER set_indexed_at BEFORE UPDATE ON schedule FOR EACH ROW
WHEN (NEW.indexed_at IS DISTINCT FROM time_to_index(NEW.uses_queue, NEW.trigger, NEW.ready_at))
EXECUTE FUNCTION set_indexed_at();
ALTER TABLE schedule ENABLE ALWAYS TRIGGER set_indexed_at;

-- The names of an entry are all ready within one minute, which requeue relies on.
CREATE OR REPLACE FUNCTION queue_minute(ready_at timestamptz) RETURNS timestamptz LANGUAGE sql STABLE AS $$
    SELECT date_bin('1 minute', greatest(ready_at, 'epoch'), 'epoch')
$$;

-- Triggers fill the queue, so that no writer of the schedule can leave a delegation out of the sweep.
CREATE OR REPLACE FUNCTION enqueue() RETURNS trigger
LANGUAGE plpgsql SET search_path = cdsagent, pg_temp SET jit = off AS $$
BEGIN
    INSERT INTO sweep_queue
    SELECT min(ready_at), array_agg(name)
    FROM (SELECT name, ready_at, row_number() OVER () / 64 AS part FROM written
          WHERE indexed_at IS NULL AND ready_at < 'infinity') numbered
    GROUP BY part, queue_minute(ready_at) ORDER BY 1;
    RETURN NULL;
END $$;

CREATE OR REPLACE TRIGGER enqueue_inserted AFTER INSERT ON schedule REFERENCING NEW TABLE AS written
EXECUTE FUNCTION enqueue();
CREATE OR REPLACE TRIGGER enqueue_updated AFTER UPDATE ON schedule REFERENCING NEW TABLE AS written
EXECUTE FUNCTION enqueue();
ALTER TABLE schedule ENABLE ALWAYS TRIGGER enqueue_inserted, ENABLE ALWAYS TRIGGER enqueue_updated;

-- For names whose entries were removed. A row that is ready in a later minute has been changed, and so has another.
CREATE OR REPLACE FUNCTION requeue(names text[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO sweep_queue
    SELECT min(ready_at), array_agg(name)
    FROM (SELECT name, ready_at, row_number() OVER (ORDER BY ready_at) / 64 AS part FROM schedule
          WHERE name = ANY (names) AND indexed_at IS NULL
            AND ready_at < queue_minute(now()) + interval '1 minute') numbered
    GROUP BY part, queue_minute(ready_at);
END $$;

-- Locks due rows that the queue names, and returns their places. The caller must claim them all.
CREATE OR REPLACE FUNCTION take_queued(most integer, due_by timestamptz) RETURNS tid[] LANGUAGE plpgsql AS $$
DECLARE
    entries CURSOR FOR SELECT ctid, names FROM sweep_queue WHERE ready_at <= now()
                       ORDER BY ready_at FOR UPDATE SKIP LOCKED;
    entry record;
    spent tid[];
    named text[];
    taken text[];
    locked tid[];
    places tid[] := '{}';
BEGIN
    OPEN entries;
    WHILE cardinality(places) < most LOOP
        spent := '{}';
        named := '{}';
        WHILE cardinality(places) + cardinality(named) < most LOOP
            FETCH entries INTO entry;
            EXIT WHEN NOT FOUND;
            spent := spent || entry.ctid;
            named := named || entry.names;
        END LOOP;
        EXIT WHEN spent = '{}';
        DELETE FROM sweep_queue WHERE ctid = ANY (spent);
        SELECT array_agg(ctid), array_agg(name) INTO locked, taken FROM (
            SELECT ctid, name FROM schedule
            WHERE name = ANY (named) AND indexed_at IS NULL AND ready_at <= now() AND due_at <= due_by
              AND ctid NOT IN (SELECT unnest(places))
            LIMIT most - cardinality(places) FOR UPDATE SKIP LOCKED) due;
        places := places || locked;
        PERFORM requeue(ARRAY(SELECT unnest(named) EXCEPT SELECT unnest(taken)));
    END LOOP;
    CLOSE entries;
    RETURN places;
END $$;

-- The same for rows that have an indexed_at.
CREATE OR REPLACE FUNCTION take_indexed(most integer, due_by timestamptz, urgent_too boolean)
RETURNS tid[] LANGUAGE plpgsql AS $$
BEGIN
    RETURN ARRAY(SELECT ctid FROM schedule
                 WHERE indexed_at <= now() AND due_at <= due_by AND (urgent_too OR NOT is_urgent(trigger))
                 ORDER BY indexed_at LIMIT most FOR UPDATE SKIP LOCKED);
END $$;

-- Notes what the agent takes from the queue, and now and then forgets the scans that it has finished.
CREATE OR REPLACE FUNCTION note_claimed(agent_id integer, places tid[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    WITH old AS (DELETE FROM claimed_batch WHERE agent = agent_id AND noted_at < now() - interval '10 s'
                 RETURNING names)
    INSERT INTO claimed_batch
    SELECT agent_id, now(), array_agg(name) FROM (
        SELECT name FROM schedule WHERE ctid = ANY (places)
        UNION ALL
        SELECT name FROM schedule WHERE name = ANY (ARRAY(SELECT unnest(names) FROM old)) AND agent = agent_id) held
    HAVING count(*) > 0;
END $$;

-- Whichever of the queue and the index has waited longer comes first, so that a backlog in one cannot starve the other.
CREATE OR REPLACE FUNCTION take_due(agent_id integer, most integer, due_by timestamptz, urgent_too boolean)
RETURNS tid[] LANGUAGE plpgsql AS $$
DECLARE
    queued tid[];
    indexed tid[];
BEGIN
    IF (SELECT indexed_at FROM schedule
        WHERE indexed_at <= now() AND due_at <= due_by AND (urgent_too OR NOT is_urgent(trigger))
        ORDER BY indexed_at LIMIT 1) <= (SELECT min(ready_at) FROM sweep_queue) THEN
        indexed := take_indexed(most, due_by, urgent_too);
        queued := take_queued(most - cardinality(indexed), due_by);
    ELSE
        queued := take_queued(most, due_by);
        indexed := take_indexed(most - cardinality(queued), due_by, urgent_too);
    END IF;
    PERFORM note_claimed(agent_id, queued);
    RETURN queued || indexed;
END $$;

CREATE OR REPLACE FUNCTION claimed_by(agent_id integer) RETURNS text[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(SELECT name FROM schedule WHERE indexed_at = 'infinity' AND agent = agent_id
                 UNION ALL
                 SELECT name FROM schedule WHERE agent = agent_id
                     AND name = ANY (ARRAY(SELECT unnest(names) FROM claimed_batch WHERE agent = agent_id)));
END $$;
