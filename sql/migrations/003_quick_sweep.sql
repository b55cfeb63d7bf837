ALTER TABLE schedule
    ADD audited_at timestamptz, -- when all servers were last asked
    ADD quick_scans integer NOT NULL DEFAULT 0;
