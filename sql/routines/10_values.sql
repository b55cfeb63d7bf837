-- Values in the form in which they are stored. Each checked_* function refuses what it cannot read.
-- C checks the same values for files and commands, and tests/system/test_shared_rules.py holds the two together.

CREATE OR REPLACE FUNCTION refuse(message text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RAISE invalid_parameter_value USING MESSAGE = message;
END $$;

CREATE OR REPLACE FUNCTION as_set(items text[]) RETURNS text[] LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN (SELECT ARRAY(SELECT DISTINCT item COLLATE "C" FROM unnest(items) item ORDER BY 1));
END $$;

-- The database's locale must decide nothing: in Turkish, the lower case of I is not i.
CREATE OR REPLACE FUNCTION lower_ascii(typed text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT lower(typed COLLATE "C") COLLATE "default"
$$;

CREATE OR REPLACE FUNCTION name_key(typed text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT regexp_replace(lower(btrim(typed) COLLATE "C"), '\.?$', '.') COLLATE "default"
$$;

CREATE OR REPLACE FUNCTION checked_name(typed text) RETURNS text LANGUAGE sql AS $$
    SELECT CASE WHEN name_key(typed) COLLATE "C" ~ '^([a-z0-9_/-]{1,63}\.)+$' AND length(name_key(typed)) <= 254
                THEN name_key(typed)
                ELSE refuse(format('%L is not a domain name in A-labels', typed)) END
$$;

CREATE OR REPLACE FUNCTION name_above(name text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(nullif(substr(name, strpos(name, '.') + 1), ''), '.')
$$;

-- The nearest first, and without the root.
CREATE OR REPLACE FUNCTION names_above(name text) RETURNS text[] LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN CASE WHEN name_above(name) = '.' THEN '{}' ELSE name_above(name) || names_above(name_above(name)) END;
END $$;

CREATE OR REPLACE FUNCTION checked_ds(record text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    fields text[] := regexp_match(record COLLATE "C",
                                  '^\s*(0*[0-9]{1,5})\s+(0*[0-9]{1,3})\s+(0*[0-9]{1,3})\s+([0-9A-Fa-f\s]+)$');
    digest text := upper(regexp_replace(fields[4] COLLATE "C", '\s', '', 'g'));
    digits integer := CASE fields[3]::integer WHEN 1 THEN 40 WHEN 2 THEN 64 WHEN 4 THEN 96 END;
BEGIN
    IF fields IS NULL OR fields[1]::integer > 65535 OR fields[2]::integer NOT BETWEEN 1 AND 255
            OR fields[3]::integer > 255 THEN
        RETURN refuse(format('%L is not a DS record: TAG ALGORITHM DIGEST-TYPE HEX', record));
    ELSIF length(digest) <> digits OR length(digest) % 2 = 1 OR length(digest) NOT BETWEEN 2 AND 128 THEN
        RETURN refuse(format('the digest of %L has the wrong length for its type', record));
    END IF;
    RETURN concat_ws(' ', fields[1]::integer, fields[2]::integer, fields[3]::integer, digest);
END $$;

CREATE OR REPLACE FUNCTION checked_glue(entry text, hosts text[]) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    fields text[] := regexp_match(entry COLLATE "C", '^\s*(\S+)\s+([0-9A-Fa-f:.]+)\s*$');
BEGIN
    IF fields IS NULL OR name_key(fields[1]) <> ALL (hosts) THEN
        RETURN refuse(format('%L is not glue: one of the name servers, a blank, and an address', entry));
    ELSIF fields[2] LIKE '%.%' AND fields[2] COLLATE "C" !~ '(^|:)(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){3}$' THEN
        -- The type inet would guess at a missing octet, and at a leading zero, which others read as octal.
        RAISE invalid_text_representation;
    END IF;
    RETURN name_key(fields[1]) || ' ' || host(fields[2]::inet);
EXCEPTION WHEN invalid_text_representation THEN
    RETURN refuse(format('%L is not an IP address', fields[2]));
END $$;

-- RFC 5731 §2.3. With grace_statuses, this is the list in registry/fields.c.
CREATE OR REPLACE FUNCTION epp_statuses() RETURNS text[] LANGUAGE sql IMMUTABLE AS $$
    SELECT '{clientDeleteProhibited,clientHold,clientRenewProhibited,clientTransferProhibited,clientUpdateProhibited,
             inactive,ok,pendingCreate,pendingDelete,pendingRenew,pendingTransfer,pendingUpdate,serverDeleteProhibited,
             serverHold,serverRenewProhibited,serverTransferProhibited,serverUpdateProhibited}'::text[]
$$;

-- RFC 3915 §3.1. They are apart because a registry does not list them among a domain's statuses.
CREATE OR REPLACE FUNCTION grace_statuses() RETURNS text[] LANGUAGE sql IMMUTABLE AS $$
    SELECT '{addPeriod,autoRenewPeriod,pendingRestore,redemptionPeriod,renewPeriod,transferPeriod}'::text[]
$$;

-- RFC 5731 §2.3. Views call this with their reader's rights, so it can call no other routine.
CREATE OR REPLACE FUNCTION is_in_zone(hosts text[], statuses text[]) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT hosts <> '{}' AND NOT statuses && '{clientHold,serverHold}'
$$;

CREATE OR REPLACE FUNCTION roid(number bigint) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT 'D' || number::text || '-CDSAGENT'
$$;

CREATE OR REPLACE FUNCTION is_registrar_role() RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT current_setting('cdsagent.registrar_role', true) IS NOT DISTINCT FROM 'true'
$$;

-- Unlike field_status in C, it does not read server_hold as serverHold: a registry may have that as its own lock.
CREATE OR REPLACE FUNCTION checked_status(status text) RETURNS text LANGUAGE sql AS $$
    SELECT coalesce(
        (SELECT standard FROM unnest(epp_statuses() || grace_statuses()) standard
         WHERE lower_ascii(standard) = lower_ascii(status)),
        CASE WHEN status COLLATE "C" ~ '^[A-Za-z0-9_-]{1,64}$' THEN status
             ELSE refuse(format('%L is not a status: use letters, digits, - and _', status)) END)
$$;

-- The rule of base/mail_address.c, except that only C can tell whether a label that is not ASCII is valid IDNA.
-- An address that is already `stored` passes, since earlier releases accepted more.
CREATE OR REPLACE FUNCTION checked_mail(address text, stored text) RETURNS text LANGUAGE sql AS $$
    SELECT CASE WHEN address IS NULL OR address = '' THEN NULL
                WHEN address = stored
                  OR address COLLATE "C" ~ format('^%1$s(\.%1$s)*@%2$s(\.%2$s)*$', '[A-Za-z0-9#$&''*+/=^_`{}~-]+',
                                                  '[A-Za-z0-9\u00A1-\U0010FFFF-]{1,63}')
                     AND strpos(address, '@') <= 65 AND octet_length(address) <= 254 THEN address
                ELSE refuse(format('%L is not one bare mail address to which mail can be sent', address)) END
$$;

-- As field_registrar in C. Earlier releases accepted the separators of lines and paragraphs, so a stored ID passes.
CREATE OR REPLACE FUNCTION checked_registrar(id text) RETURNS text LANGUAGE sql AS $$
    SELECT CASE WHEN id COLLATE "C" ~ '^(?! )[^[:cntrl:]\u2028\u2029]{1,64}(?<! )$'
                  OR EXISTS (SELECT FROM registrar r WHERE r.id = checked_registrar.id) THEN id
                ELSE refuse(format('%L is not a registrar ID: up to 64 characters, with no blank at either end',
                                   id)) END
$$;

CREATE OR REPLACE FUNCTION refuse_null(value anyelement, what text) RETURNS void LANGUAGE sql AS $$
    SELECT refuse(what || ' cannot be NULL') WHERE value IS NULL
$$;

-- As many as a cell of a CSV file may have.
CREATE OR REPLACE FUNCTION refuse_too_many(items text[], what text) RETURNS void LANGUAGE sql AS $$
    SELECT refuse(format('there are %s %s, and there may be 256 at most', cardinality(items), what))
    WHERE cardinality(items) > 256
$$;

CREATE OR REPLACE FUNCTION rfc3339(moment timestamptz) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT to_char(moment AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"')
$$;

CREATE OR REPLACE FUNCTION is_urgent(trigger text) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT trigger IN ('rescan', 'notify')
$$;

-- The back-off after so many earlier failures.
CREATE OR REPLACE FUNCTION next_attempt(attempts integer) RETURNS timestamptz LANGUAGE sql AS $$
    SELECT clock_timestamp() + make_interval(secs => least(2 ^ least(attempts, 10), 600))
$$;

CREATE OR REPLACE FUNCTION ds_digest(ds text[]) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT encode(sha256(convert_to(ds::text, 'UTF8')), 'base64')
$$;
