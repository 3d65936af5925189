CREATE FUNCTION _relations_digest(oid[]) RETURNS bigint
    LANGUAGE sql IMMUTABLE
    AS $_$SELECT coalesce(sum(relfilenode::bigint + coalesce(t.xmin::text::bigint, 0)), 0)::bigint FROM pg_class AS c LEFT JOIN pg_trigger AS t ON tgrelid = c.oid WHERE c.oid = ANY ($1)$_$;
CREATE FUNCTION _relations_outside() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$BEGIN PERFORM pg_advisory_xact_lock_shared(6625072000643418686); INSERT INTO "works"."_relations_outside" VALUES (txid_current(), now()) ON CONFLICT DO NOTHING; RETURN NULL; END$$;
CREATE TABLE _relations_former (
    layout text NOT NULL
);
CREATE TABLE _relations_log (
    revision bigint NOT NULL,
    token bigint NOT NULL,
    bytes bigint NOT NULL,
    numbers bytea NOT NULL,
    changes bytea
);
CREATE TABLE _relations_model (
    format bigint NOT NULL,
    identity bigint NOT NULL,
    layout text NOT NULL
);
CREATE TABLE _relations_outside (
    writer bigint NOT NULL,
    started timestamp with time zone NOT NULL
);
CREATE TABLE crew (
    number bigint NOT NULL,
    name text NOT NULL,
    skills json NOT NULL,
    site_id bigint NOT NULL,
    site_position bigint,
    _slot bigint
);
CREATE TABLE crew_likes (
    crew_id bigint NOT NULL,
    site_id bigint NOT NULL,
    "position" bigint,
    inverse_position bigint
);
CREATE TABLE shift (
    id bigint NOT NULL,
    night boolean NOT NULL,
    crew_id bigint NOT NULL,
    site_id bigint NOT NULL,
    crew_position bigint,
    site_position bigint,
    _slot bigint
);
CREATE TABLE site (
    id bigint NOT NULL,
    wide numeric(39,0) NOT NULL,
    span json,
    ratio real NOT NULL,
    _slot bigint
);
CREATE TABLE site_likes (
    site_id bigint NOT NULL,
    likes_id bigint NOT NULL,
    "position" bigint,
    inverse_position bigint
);
CREATE TABLE task (
    id bigint NOT NULL,
    hours bigint NOT NULL,
    crew_tasks_id bigint,
    site_id bigint,
    crew_tasks_position bigint,
    site_position bigint,
    _slot bigint
);
CREATE TABLE task_after (
    task_id bigint NOT NULL,
    after_id bigint NOT NULL,
    "position" bigint,
    inverse_position bigint
);
INSERT INTO _relations_log VALUES (1, 2270473397876431535, 0, '\x01010400040402', NULL);
INSERT INTO _relations_log VALUES (2, 6134676368080190348, 10, '\x01010400040602', '\x00000101020206000000');
INSERT INTO _relations_model VALUES (2, 2616715806067355683, '{"model":"Works","types":[{"name":"Crew","is_abstract":false,"parents":[],"lineage":[0]},{"name":"Site","is_abstract":false,"parents":[],"lineage":[1]},{"name":"Task","is_abstract":false,"parents":[],"lineage":[2]},{"name":"Shift","is_abstract":false,"parents":[],"lineage":[3]}],"ends":[{"name":"site","owner":0,"opposite":1,"is_many":false,"table":0,"is_held":true,"rule":{"bounds":{"lower":1,"upper":1},"owns":false,"is_acyclic":false,"cascades":false,"restricts":false}},{"name":"based","owner":1,"opposite":0,"is_many":true,"table":0,"is_held":false,"rule":{"bounds":{"lower":0,"upper":3},"owns":false,"is_acyclic":false,"cascades":false,"restricts":false}},{"name":"tasks","owner":0,"opposite":3,"is_many":true,"table":2,"is_held":false,"rule":{"bounds":{"lower":0,"upper":null},"owns":true,"is_acyclic":false,"cascades":false,"restricts":false}},{"name":"~tasks","owner":2,"opposite":2,"is_many":false,"table":2,"is_held":true,"rule":{"bounds":{"lower":0,"upper":1},"owns":false,"is_acyclic":false,"cascades":true,"restricts":false}},{"name":"likes","owner":0,"opposite":5,"is_many":true,"table":4,"is_held":true,"rule":{"bounds":{"lower":0,"upper":null},"owns":false,"is_acyclic":false,"cascades":false,"restricts":false}},{"name":"~likes","owner":1,"opposite":4,"is_many":true,"table":4,"is_held":false,"rule":{"bounds":{"lower":0,"upper":null},"owns":false,"is_acyclic":false,"cascades":false,"restricts":false}},{"name":"likes","owner":1,"opposite":7,"is_many":true,"table":5,"is_held":true,"rule":{"bounds":{"lower":0,"upper":null},"owns":false,"is_acyclic":false,"cascades":false,"restricts":false}},{"name":"~likes","owner":1,"opposite":6,"is_many":true,"table":5,"is_held":false,"rule":{"bounds":{"lower":0,"upper":null},"owns":false,"is_acyclic":false,"cascades":false,"restricts":false}},{"name":"after","owner":2,"opposite":9,"is_many":true,"table":6,"is_held":true,"rule":{"bounds":{"lower":0,"upper":null},"owns":false,"is_acyclic":true,"cascades":false,"restricts":false}},{"name":"before","owner":2,"opposite":8,"is_many":true,"table":6,"is_held":false,"rule":{"bounds":{"lower":0,"upper":null},"owns":false,"is_acyclic":true,"cascades":false,"restricts":false}},{"name":"site","owner":2,"opposite":11,"is_many":false,"table":2,"is_held":true,"rule":{"bounds":{"lower":0,"upper":1},"owns":false,"is_acyclic":false,"cascades":false,"restricts":true}},{"name":"~site","owner":1,"opposite":10,"is_many":true,"table":2,"is_held":false,"rule":{"bounds":{"lower":0,"upper":null},"owns":false,"is_acyclic":false,"cascades":false,"restricts":false}},{"name":"crew","owner":3,"opposite":13,"is_many":false,"table":3,"is_held":true,"rule":{"bounds":{"lower":1,"upper":1},"owns":false,"is_acyclic":false,"cascades":true,"restricts":false}},{"name":"shifts","owner":0,"opposite":12,"is_many":true,"table":3,"is_held":false,"rule":{"bounds":{"lower":0,"upper":null},"owns":false,"is_acyclic":false,"cascades":false,"restricts":false}},{"name":"site","owner":3,"opposite":15,"is_many":false,"table":3,"is_held":true,"rule":{"bounds":{"lower":1,"upper":1},"owns":false,"is_acyclic":false,"cascades":true,"restricts":false}},{"name":"shifts","owner":1,"opposite":14,"is_many":true,"table":3,"is_held":false,"rule":{"bounds":{"lower":0,"upper":null},"owns":false,"is_acyclic":false,"cascades":false,"restricts":false}}],"tables":[{"name":"crew","columns":[{"name":"number","form":{"kind":"Integer","is_nullable":false},"role":{"Attribute":{"index":0,"name":"number","layout":"u32","is_serial":true,"type_name":"u32","count":null}},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"name","form":{"kind":"Text","is_nullable":false},"role":{"Attribute":{"index":1,"name":"name","layout":"String","is_serial":false,"type_name":"alloc::string::String","count":null}},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"skills","form":{"kind":"Json","is_nullable":false},"role":{"Attribute":{"index":2,"name":"skills","layout":"String*","is_serial":false,"type_name":"alloc::string::String","count":{"lower":1,"upper":2}}},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"site_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":0},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"site_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":1},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot","marker":{"name":null,"kind":null},"fallback":"None"}],"unique":[[1,3]],"joins":null,"marker":{"name":null,"kind":null}},{"name":"site","columns":[{"name":"id","form":{"kind":"Integer","is_nullable":false},"role":"Id","marker":{"name":null,"kind":null},"fallback":"None"},{"name":"wide","form":{"kind":"Wide","is_nullable":false},"role":{"Attribute":{"index":3,"name":"wide","layout":"i128","is_serial":false,"type_name":"i128","count":null}},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"span","form":{"kind":"Json","is_nullable":true},"role":{"Attribute":{"index":4,"name":"span","layout":"(u8, u8)?","is_serial":false,"type_name":"(u8, u8)","count":null}},"marker":{"name":null,"kind":null},"fallback":{"Value":"Null"}},{"name":"ratio","form":{"kind":"Single","is_nullable":false},"role":{"Attribute":{"index":5,"name":"ratio","layout":"f32","is_serial":false,"type_name":"f32","count":null}},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot","marker":{"name":null,"kind":null},"fallback":"None"}],"unique":[],"joins":null,"marker":{"name":null,"kind":null}},{"name":"task","columns":[{"name":"id","form":{"kind":"Integer","is_nullable":false},"role":"Id","marker":{"name":null,"kind":null},"fallback":"None"},{"name":"hours","form":{"kind":"Integer","is_nullable":false},"role":{"Attribute":{"index":6,"name":"hours","layout":"u32","is_serial":false,"type_name":"u32","count":null}},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"crew_tasks_id","form":{"kind":"Integer","is_nullable":true},"role":{"Target":3},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"site_id","form":{"kind":"Integer","is_nullable":true},"role":{"Target":10},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"crew_tasks_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":2},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"site_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":11},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot","marker":{"name":null,"kind":null},"fallback":"None"}],"unique":[],"joins":null,"marker":{"name":null,"kind":null}},{"name":"shift","columns":[{"name":"id","form":{"kind":"Integer","is_nullable":false},"role":"Id","marker":{"name":null,"kind":null},"fallback":"None"},{"name":"night","form":{"kind":"Bool","is_nullable":false},"role":{"Attribute":{"index":7,"name":"night","layout":"bool","is_serial":false,"type_name":"bool","count":null}},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"crew_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":12},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"site_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":14},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"crew_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":13},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"site_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":15},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot","marker":{"name":null,"kind":null},"fallback":"None"}],"unique":[],"joins":null,"marker":{"name":null,"kind":null}},{"name":"crew_likes","columns":[{"name":"crew_id","form":{"kind":"Integer","is_nullable":false},"role":{"Source":4},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"site_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":4},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":4},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"inverse_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":5},"marker":{"name":null,"kind":null},"fallback":"None"}],"unique":[],"joins":4,"marker":{"name":null,"kind":null}},{"name":"site_likes","columns":[{"name":"site_id","form":{"kind":"Integer","is_nullable":false},"role":{"Source":6},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"likes_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":6},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":6},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"inverse_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":7},"marker":{"name":null,"kind":null},"fallback":"None"}],"unique":[],"joins":6,"marker":{"name":null,"kind":null}},{"name":"task_after","columns":[{"name":"task_id","form":{"kind":"Integer","is_nullable":false},"role":{"Source":8},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"after_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":8},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":8},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"inverse_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":9},"marker":{"name":null,"kind":null},"fallback":"None"}],"unique":[],"joins":8,"marker":{"name":null,"kind":null}}],"rules":["#[invariant] Crew.is_fit = load<100&&name!=\"no one\"","Crew is unique by name, site","Crew is unique by number","Crew.load = sum(tasks.hours)"],"scopes":{"#[invariant] Crew.is_fit = load<100&&name!=\"no one\"":{"kind":"Invariant","types":[0],"attributes":[1,6],"ends":[2]},"Crew is unique by name, site":{"kind":"Key","types":[0],"attributes":[1],"ends":[0]},"Crew is unique by number":{"kind":"Key","types":[0],"attributes":[0],"ends":[]}},"past":["colour"],"version":null,"oldest_version":null,"generation":0,"retired":[]}');
INSERT INTO crew VALUES (1, 'Early', '["a"]', 1, 4294967296, 0);
INSERT INTO crew_likes VALUES (1, 2, 4294967296, 4294967296);
INSERT INTO shift VALUES (1, true, 1, 2, 4294967296, 4294967296, 0);
INSERT INTO site VALUES (1, -170141183460469231731687303715884105728, NULL, 0.1, 0);
INSERT INTO site VALUES (2, 7, '[1,2]', -2.5, 1);
INSERT INTO site_likes VALUES (2, 1, 4294967296, 4294967296);
INSERT INTO task VALUES (1, 3, 1, 2, 8589934592, 4294967296, 0);
INSERT INTO task VALUES (2, 4, 1, NULL, 4294967296, NULL, 1);
INSERT INTO task VALUES (3, 5, NULL, NULL, NULL, NULL, 2);
INSERT INTO task_after VALUES (1, 2, 4294967296, 4294967296);
ALTER TABLE ONLY _relations_log
    ADD CONSTRAINT _relations_log_pkey PRIMARY KEY (revision);
ALTER TABLE ONLY _relations_model
    ADD CONSTRAINT _relations_model_pkey PRIMARY KEY (identity);
ALTER TABLE ONLY _relations_outside
    ADD CONSTRAINT _relations_outside_pkey PRIMARY KEY (writer, started);
ALTER TABLE ONLY crew_likes
    ADD CONSTRAINT crew_likes_pkey PRIMARY KEY (crew_id, site_id);
ALTER TABLE ONLY crew
    ADD CONSTRAINT crew_name_site_id_key UNIQUE (name, site_id) DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY crew
    ADD CONSTRAINT crew_pkey PRIMARY KEY (number);
ALTER TABLE ONLY shift
    ADD CONSTRAINT shift_pkey PRIMARY KEY (id);
ALTER TABLE ONLY site_likes
    ADD CONSTRAINT site_likes_pkey PRIMARY KEY (site_id, likes_id);
ALTER TABLE ONLY site
    ADD CONSTRAINT site_pkey PRIMARY KEY (id);
ALTER TABLE ONLY task_after
    ADD CONSTRAINT task_after_pkey PRIMARY KEY (task_id, after_id);
ALTER TABLE ONLY task
    ADD CONSTRAINT task_pkey PRIMARY KEY (id);
CREATE INDEX _relations_index_1 ON crew USING btree (site_id);
CREATE INDEX _relations_index_12 ON crew_likes USING btree (site_id);
CREATE INDEX _relations_index_15 ON site_likes USING btree (likes_id);
CREATE INDEX _relations_index_18 ON task_after USING btree (after_id);
CREATE INDEX _relations_index_3 ON task USING btree (crew_tasks_id);
CREATE INDEX _relations_index_5 ON task USING btree (site_id);
CREATE INDEX _relations_index_7 ON shift USING btree (crew_id);
CREATE INDEX _relations_index_9 ON shift USING btree (site_id);
CREATE TRIGGER _relations_outside BEFORE INSERT OR DELETE OR UPDATE OR TRUNCATE ON crew FOR EACH STATEMENT WHEN (((pg_trigger_depth() > 0) OR (COALESCE(current_setting('relations.session'::text, true), ''::text) = ''::text))) EXECUTE FUNCTION _relations_outside();
ALTER TABLE crew ENABLE ALWAYS TRIGGER _relations_outside;
CREATE TRIGGER _relations_outside BEFORE INSERT OR DELETE OR UPDATE OR TRUNCATE ON crew_likes FOR EACH STATEMENT WHEN (((pg_trigger_depth() > 0) OR (COALESCE(current_setting('relations.session'::text, true), ''::text) = ''::text))) EXECUTE FUNCTION _relations_outside();
ALTER TABLE crew_likes ENABLE ALWAYS TRIGGER _relations_outside;
CREATE TRIGGER _relations_outside BEFORE INSERT OR DELETE OR UPDATE OR TRUNCATE ON shift FOR EACH STATEMENT WHEN (((pg_trigger_depth() > 0) OR (COALESCE(current_setting('relations.session'::text, true), ''::text) = ''::text))) EXECUTE FUNCTION _relations_outside();
ALTER TABLE shift ENABLE ALWAYS TRIGGER _relations_outside;
CREATE TRIGGER _relations_outside BEFORE INSERT OR DELETE OR UPDATE OR TRUNCATE ON site FOR EACH STATEMENT WHEN (((pg_trigger_depth() > 0) OR (COALESCE(current_setting('relations.session'::text, true), ''::text) = ''::text))) EXECUTE FUNCTION _relations_outside();
ALTER TABLE site ENABLE ALWAYS TRIGGER _relations_outside;
CREATE TRIGGER _relations_outside BEFORE INSERT OR DELETE OR UPDATE OR TRUNCATE ON site_likes FOR EACH STATEMENT WHEN (((pg_trigger_depth() > 0) OR (COALESCE(current_setting('relations.session'::text, true), ''::text) = ''::text))) EXECUTE FUNCTION _relations_outside();
ALTER TABLE site_likes ENABLE ALWAYS TRIGGER _relations_outside;
CREATE TRIGGER _relations_outside BEFORE INSERT OR DELETE OR UPDATE OR TRUNCATE ON task FOR EACH STATEMENT WHEN (((pg_trigger_depth() > 0) OR (COALESCE(current_setting('relations.session'::text, true), ''::text) = ''::text))) EXECUTE FUNCTION _relations_outside();
ALTER TABLE task ENABLE ALWAYS TRIGGER _relations_outside;
CREATE TRIGGER _relations_outside BEFORE INSERT OR DELETE OR UPDATE OR TRUNCATE ON task_after FOR EACH STATEMENT WHEN (((pg_trigger_depth() > 0) OR (COALESCE(current_setting('relations.session'::text, true), ''::text) = ''::text))) EXECUTE FUNCTION _relations_outside();
ALTER TABLE task_after ENABLE ALWAYS TRIGGER _relations_outside;
ALTER TABLE ONLY crew_likes
    ADD CONSTRAINT crew_likes_crew_id_fkey FOREIGN KEY (crew_id) REFERENCES crew(number) DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY crew_likes
    ADD CONSTRAINT crew_likes_site_id_fkey FOREIGN KEY (site_id) REFERENCES site(id) DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY crew
    ADD CONSTRAINT crew_site_id_fkey FOREIGN KEY (site_id) REFERENCES site(id) DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY shift
    ADD CONSTRAINT shift_crew_id_fkey FOREIGN KEY (crew_id) REFERENCES crew(number) DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY shift
    ADD CONSTRAINT shift_site_id_fkey FOREIGN KEY (site_id) REFERENCES site(id) DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY site_likes
    ADD CONSTRAINT site_likes_likes_id_fkey FOREIGN KEY (likes_id) REFERENCES site(id) DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY site_likes
    ADD CONSTRAINT site_likes_site_id_fkey FOREIGN KEY (site_id) REFERENCES site(id) DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY task_after
    ADD CONSTRAINT task_after_after_id_fkey FOREIGN KEY (after_id) REFERENCES task(id) DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY task_after
    ADD CONSTRAINT task_after_task_id_fkey FOREIGN KEY (task_id) REFERENCES task(id) DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY task
    ADD CONSTRAINT task_crew_tasks_id_fkey FOREIGN KEY (crew_tasks_id) REFERENCES crew(number) DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY task
    ADD CONSTRAINT task_site_id_fkey FOREIGN KEY (site_id) REFERENCES site(id) DEFERRABLE INITIALLY DEFERRED;
