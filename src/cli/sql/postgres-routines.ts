// The fixed parts of the Postgres script. The functions are temporary: they find the real names as it is applied.

export const DEFINE_ROUTINES = String.raw`-- Names match as in the lint rules: exactly, or else ignoring case and underscores.
CREATE FUNCTION pg_temp.write_once_table(schema_name text, wanted text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE matches text[];
BEGIN
  SELECT array_agg(name) INTO matches FROM (
    SELECT format('%I.%I', nspname, relname) AS name,
      rank() OVER (ORDER BY pg_table_is_visible(c.oid) AND schema_name IS NULL DESC, relname = wanted DESC)
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'f', 'v', 'm') AND nspname !~ '^pg_|^information_schema$'
      AND nspname = coalesce(schema_name, nspname) AND lower(replace(relname, '_', '')) = lower(replace(wanted, '_', ''))
  ) ranked WHERE rank = 1;
  IF cardinality(matches) = 1 THEN RETURN matches[1]; END IF;
  RAISE 'write-once: expected one table named %, found %', wanted, coalesce(array_to_string(matches, ' and '), 'none');
END $$;
CREATE FUNCTION pg_temp.write_once_column(t text, wanted text, label text = NULL) RETURNS name LANGUAGE plpgsql AS $$
DECLARE a record;
BEGIN
  SELECT attname, atttypid, count(*) OVER () AS rivals INTO a FROM pg_attribute
  WHERE attrelid = t::regclass AND attnum > 0 AND lower(replace(attname, '_', '')) = lower(replace(wanted, '_', ''))
  ORDER BY attname = wanted DESC LIMIT 1;
  IF NOT FOUND OR a.rivals > 1 AND a.attname <> wanted THEN
    RAISE 'write-once: expected one column named % in %', wanted, t;
  END IF;
  IF label <> ALL ((SELECT array_agg(enumlabel::text) FROM pg_enum WHERE enumtypid = a.atttypid)::text[]) THEN
    RAISE 'write-once: % is not a value of %.%', label, t, a.attname;
  END IF;
  RETURN a.attname;
END $$;
CREATE FUNCTION pg_temp.write_once_referenced(holder text, foreign_key name, t text, guess text) RETURNS name LANGUAGE sql AS $$
  SELECT coalesce((
    SELECT far.attname FROM pg_constraint
    JOIN pg_attribute near ON near.attrelid = conrelid AND conkey = ARRAY[near.attnum]
    JOIN pg_attribute far ON far.attrelid = confrelid AND confkey = ARRAY[far.attnum]
    WHERE conrelid = holder::regclass AND confrelid = t::regclass AND near.attname = foreign_key LIMIT 1
  ), pg_temp.write_once_column(t, guess)) $$;
CREATE FUNCTION pg_temp.write_once_columns(t text, VARIADIC wanted text[]) RETURNS name[] LANGUAGE sql AS $$
  SELECT array(SELECT pg_temp.write_once_column(t, w) FROM unnest(wanted) w) $$;
-- Values are compared as jsonb, since json and some other types have no equality. A generated column has no new value yet.
CREATE FUNCTION pg_temp.write_once_changes(t text, all_but boolean, names name[]) RETURNS text LANGUAGE sql AS $$
  SELECT CASE WHEN all_but THEN format('to_jsonb(OLD.*) - %1$L::text[] <> to_jsonb(NEW.*) - %1$L::text[]',
      array_agg(attname) FILTER (WHERE attname = ANY (names) OR attgenerated <> ''))
    ELSE coalesce(string_agg(format('to_jsonb(OLD.%1$I) IS DISTINCT FROM to_jsonb(NEW.%1$I)', attname), ' OR ')
      FILTER (WHERE attname = ANY (names) AND attgenerated = ''), 'FALSE') END
  FROM pg_attribute WHERE attrelid = t::regclass $$;
CREATE PROCEDURE pg_temp.write_once_guard(t text, guard text, event text, message text, test text = 'TRUE') LANGUAGE plpgsql AS $$
DECLARE
  kind "char" := (SELECT relkind FROM pg_class WHERE oid = t::regclass);
  target text;
BEGIN
  IF kind = 'm' OR kind = 'v' AND event = 'TRUNCATE' THEN RETURN; END IF;
  IF kind = 'v' AND test <> 'TRUE' THEN RAISE 'write-once: % is a view, so it can only be guarded as a whole', t; END IF;
  -- On a view the trigger takes the write's place, so letting it pass would lose the write.
  EXECUTE format('CREATE FUNCTION %I() RETURNS trigger LANGUAGE plpgsql AS %L', guard, format($body$BEGIN
    IF %L OR current_setting('write_once.allow', true) IS DISTINCT FROM 'on' THEN
      IF %s THEN RAISE integrity_constraint_violation USING MESSAGE = %L; END IF;
    END IF;
    IF TG_OP = 'DELETE' THEN RETURN OLD; END IF;
    RETURN NEW;
  END$body$, kind = 'v', test, message));
  -- A partition inherits row triggers only.
  FOR target IN SELECT t::regclass UNION SELECT relid FROM pg_partition_tree(t) WHERE event = 'TRUNCATE' LOOP
    EXECUTE format('CREATE TRIGGER %1$I %2$s %3$s ON %4$s FOR EACH %5$s EXECUTE FUNCTION %1$I()', guard,
      CASE kind WHEN 'v' THEN 'INSTEAD OF' ELSE 'BEFORE' END, event, target,
      CASE event WHEN 'TRUNCATE' THEN 'STATEMENT' ELSE 'ROW' END);
  END LOOP;
END $$;`;

export const DROP_ROUTINES = `DROP ROUTINE pg_temp.write_once_table, pg_temp.write_once_column, pg_temp.write_once_referenced,
  pg_temp.write_once_columns, pg_temp.write_once_changes, pg_temp.write_once_guard;`;

const GUARD_FUNCTIONS = `SELECT oid::regprocedure FROM pg_proc WHERE starts_with(proname, 'write_once_')
  AND prorettype = 'trigger'::regtype AND pronamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())`;

export const DROP_GUARDS = `-- Remove the guards of any earlier script.
SET LOCAL client_min_messages = warning;
FOR item IN ${GUARD_FUNCTIONS}
LOOP EXECUTE format('DROP FUNCTION %s CASCADE', item); END LOOP;`;

export const RESTORE_PRIVILEGES = `-- Give back the privileges that an earlier script took.
FOR t, item IN SELECT tgrelid::regclass,
  CASE WHEN tgtype & 4 > 0 THEN 'INSERT' WHEN tgtype & 8 > 0 THEN 'DELETE' WHEN tgtype & 16 > 0 THEN 'UPDATE' ELSE 'TRUNCATE' END
  FROM pg_trigger WHERE obj_description(oid, 'pg_trigger') = 'Revoked from ' || app_role AND tgfoid IN (${GUARD_FUNCTIONS})
LOOP EXECUTE format('GRANT %s ON %s TO %I', item, t, app_role); END LOOP;`;

export const DEFINE_ROLE_ROUTINES = `-- The guard's comment records that the role had the privilege, for a later script to give it back.
CREATE PROCEDURE pg_temp.write_once_revoke(t text, guard text, event text, app_role text) LANGUAGE plpgsql AS $$
BEGIN
  -- Foreign keys are checked with the owner's privileges, so other tables' inserts would fail.
  IF (SELECT pg_get_userbyid(relowner) FROM pg_class WHERE oid = t::regclass) = app_role THEN
    RAISE 'write-once: % owns %, so privileges cannot restrain it. Leave out --role.', app_role, t;
  END IF;
  IF has_table_privilege(app_role, t, event) AND EXISTS (SELECT FROM pg_trigger WHERE tgrelid = t::regclass AND tgname = guard) THEN
    EXECUTE format('COMMENT ON TRIGGER %I ON %s IS %L', guard, t, 'Revoked from ' || app_role);
  END IF;
  EXECUTE format('REVOKE %s ON %s FROM %I', event, t, app_role);
  IF has_table_privilege(app_role, t, event) THEN
    RAISE WARNING 'write-once: % keeps % on % through another role, so only the trigger stops it', app_role, event, t;
  END IF;
END $$;
CREATE PROCEDURE pg_temp.write_once_grant(t text, app_role text, free name[], fixed name[]) LANGUAGE plpgsql AS $$
DECLARE names text := (SELECT string_agg(quote_ident(attname), ', ') FROM pg_attribute WHERE attrelid = t::regclass
  AND attnum > 0 AND NOT attisdropped AND coalesce(attname = ANY (free), TRUE) AND attname <> ALL (fixed));
BEGIN
  IF names IS NOT NULL THEN EXECUTE format('GRANT UPDATE (%s) ON %s TO %I', names, t, app_role); END IF;
END $$;`;

export const DROP_ROLE_ROUTINES = "DROP ROUTINE pg_temp.write_once_revoke, pg_temp.write_once_grant;";
