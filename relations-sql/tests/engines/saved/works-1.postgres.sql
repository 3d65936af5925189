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
INSERT INTO _relations_log VALUES (1, 4768466177436409981, 0, '\x010104000404020401020201', NULL);
INSERT INTO _relations_log VALUES (2, 8630077902148926753, 14, '\x010104000406020401020301', '\x000001020102010601010a000000');
INSERT INTO _relations_model VALUES (1, 2329890333600600804, '{"model":"Works","types":[{"name":"Crew","is_abstract":false,"parents":[],"lineage":[0]},{"name":"Site","is_abstract":false,"parents":[],"lineage":[1]},{"name":"Task","is_abstract":false,"parents":[],"lineage":[2]},{"name":"Shift","is_abstract":false,"parents":[],"lineage":[3]}],"ends":[{"name":"site","owner":0,"opposite":1,"is_many":false,"table":0,"is_held":true},{"name":"based","owner":1,"opposite":0,"is_many":true,"table":0,"is_held":false},{"name":"tasks","owner":0,"opposite":3,"is_many":true,"table":2,"is_held":false},{"name":"~tasks","owner":2,"opposite":2,"is_many":false,"table":2,"is_held":true},{"name":"likes","owner":0,"opposite":5,"is_many":true,"table":4,"is_held":true},{"name":"~likes","owner":1,"opposite":4,"is_many":true,"table":4,"is_held":false},{"name":"likes","owner":1,"opposite":7,"is_many":true,"table":5,"is_held":true},{"name":"~likes","owner":1,"opposite":6,"is_many":true,"table":5,"is_held":false},{"name":"after","owner":2,"opposite":9,"is_many":true,"table":6,"is_held":true},{"name":"before","owner":2,"opposite":8,"is_many":true,"table":6,"is_held":false},{"name":"site","owner":2,"opposite":11,"is_many":false,"table":2,"is_held":true},{"name":"~site","owner":1,"opposite":10,"is_many":true,"table":2,"is_held":false},{"name":"crew","owner":3,"opposite":13,"is_many":false,"table":3,"is_held":true},{"name":"shifts","owner":0,"opposite":12,"is_many":true,"table":3,"is_held":false},{"name":"site","owner":3,"opposite":15,"is_many":false,"table":3,"is_held":true},{"name":"shifts","owner":1,"opposite":14,"is_many":true,"table":3,"is_held":false}],"tables":[{"name":"crew","columns":[{"name":"number","form":{"kind":"Integer","is_nullable":false},"role":{"Attribute":{"index":0,"name":"number","layout":"u32","is_serial":true}}},{"name":"name","form":{"kind":"Text","is_nullable":false},"role":{"Attribute":{"index":1,"name":"name","layout":"String","is_serial":false}}},{"name":"skills","form":{"kind":"Json","is_nullable":false},"role":{"Attribute":{"index":2,"name":"skills","layout":"String*","is_serial":false}}},{"name":"site_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":0}},{"name":"site_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":1}},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot"}],"unique":[[1,3]],"joins":null},{"name":"site","columns":[{"name":"id","form":{"kind":"Integer","is_nullable":false},"role":"Id"},{"name":"wide","form":{"kind":"Wide","is_nullable":false},"role":{"Attribute":{"index":3,"name":"wide","layout":"i128","is_serial":false}}},{"name":"span","form":{"kind":"Json","is_nullable":true},"role":{"Attribute":{"index":4,"name":"span","layout":"(u8, u8)?","is_serial":false}}},{"name":"ratio","form":{"kind":"Single","is_nullable":false},"role":{"Attribute":{"index":5,"name":"ratio","layout":"f32","is_serial":false}}},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot"}],"unique":[],"joins":null},{"name":"task","columns":[{"name":"id","form":{"kind":"Integer","is_nullable":false},"role":"Id"},{"name":"hours","form":{"kind":"Integer","is_nullable":false},"role":{"Attribute":{"index":6,"name":"hours","layout":"u32","is_serial":false}}},{"name":"crew_tasks_id","form":{"kind":"Integer","is_nullable":true},"role":{"Target":3}},{"name":"site_id","form":{"kind":"Integer","is_nullable":true},"role":{"Target":10}},{"name":"crew_tasks_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":2}},{"name":"site_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":11}},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot"}],"unique":[],"joins":null},{"name":"shift","columns":[{"name":"id","form":{"kind":"Integer","is_nullable":false},"role":"Id"},{"name":"night","form":{"kind":"Bool","is_nullable":false},"role":{"Attribute":{"index":7,"name":"night","layout":"bool","is_serial":false}}},{"name":"crew_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":12}},{"name":"site_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":14}},{"name":"crew_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":13}},{"name":"site_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":15}},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot"}],"unique":[],"joins":null},{"name":"crew_likes","columns":[{"name":"crew_id","form":{"kind":"Integer","is_nullable":false},"role":{"Source":4}},{"name":"site_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":4}},{"name":"position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":4}},{"name":"inverse_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":5}}],"unique":[],"joins":4},{"name":"site_likes","columns":[{"name":"site_id","form":{"kind":"Integer","is_nullable":false},"role":{"Source":6}},{"name":"likes_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":6}},{"name":"position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":6}},{"name":"inverse_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":7}}],"unique":[],"joins":6},{"name":"task_after","columns":[{"name":"task_id","form":{"kind":"Integer","is_nullable":false},"role":{"Source":8}},{"name":"after_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":8}},{"name":"position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":8}},{"name":"inverse_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":9}}],"unique":[],"joins":8}],"rules":["#[invariant] Crew.is_fit = load<100&&name!=\"no one\"","Crew is unique by name, site","Crew is unique by number","Crew.likes holds (0, None)","Crew.load = sum(tasks.hours)","Crew.shifts holds (0, None)","Crew.site holds (1, Some(1))","Crew.skills holds (1, Some(2))","Crew.tasks holds (0, None) owns","Shift.crew holds (1, Some(1)) cascade","Shift.site holds (1, Some(1)) cascade","Site.based holds (0, Some(3))","Site.likes holds (0, None)","Site.shifts holds (0, None)","Site.~likes holds (0, None)","Site.~likes holds (0, None)","Site.~site holds (0, None)","Task.after holds (0, None) acyclic","Task.before holds (0, None) acyclic","Task.site holds (0, Some(1)) restrict","Task.~tasks holds (0, Some(1)) cascade"],"past":["colour"]}');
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
CREATE INDEX _relations_index_11 ON crew_likes USING btree (site_id);
CREATE INDEX _relations_index_13 ON site_likes USING btree (likes_id);
CREATE INDEX _relations_index_15 ON task_after USING btree (after_id);
CREATE INDEX _relations_index_2 ON crew USING btree (site_id);
CREATE INDEX _relations_index_5 ON task USING btree (crew_tasks_id);
CREATE INDEX _relations_index_6 ON task USING btree (site_id);
CREATE INDEX _relations_index_8 ON shift USING btree (crew_id);
CREATE INDEX _relations_index_9 ON shift USING btree (site_id);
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
