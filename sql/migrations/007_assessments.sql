ALTER TABLE schedule
    ADD survey bytea, -- of the last full scan, as policy/survey.c writes it
    ADD surveyed_at timestamptz;

-- A third party's assessment of a domain or of a registrar.
CREATE TABLE assessment (
    domain text COLLATE "C" UNIQUE REFERENCES delegation ON DELETE CASCADE,
    registrar text COLLATE "C" UNIQUE REFERENCES registrar ON DELETE CASCADE,
    envelope json NOT NULL,
    made_at timestamptz NOT NULL,
    CHECK ((domain IS NULL) <> (registrar IS NULL))
);

DROP FUNCTION IF EXISTS record_quiet;
