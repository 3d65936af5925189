PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE IF NOT EXISTS "_relations_model" (format INTEGER NOT NULL, identity INTEGER PRIMARY KEY, layout TEXT NOT NULL);
INSERT INTO _relations_model VALUES(1,6395372581481486598,'{"model":"Works","types":[{"name":"Crew","is_abstract":false,"parents":[],"lineage":[0]},{"name":"Site","is_abstract":false,"parents":[],"lineage":[1]},{"name":"Task","is_abstract":false,"parents":[],"lineage":[2]},{"name":"Shift","is_abstract":false,"parents":[],"lineage":[3]}],"ends":[{"name":"site","owner":0,"opposite":1,"is_many":false,"table":0,"is_held":true},{"name":"based","owner":1,"opposite":0,"is_many":true,"table":0,"is_held":false},{"name":"tasks","owner":0,"opposite":3,"is_many":true,"table":2,"is_held":false},{"name":"~tasks","owner":2,"opposite":2,"is_many":false,"table":2,"is_held":true},{"name":"likes","owner":0,"opposite":5,"is_many":true,"table":4,"is_held":true},{"name":"~likes","owner":1,"opposite":4,"is_many":true,"table":4,"is_held":false},{"name":"likes","owner":1,"opposite":7,"is_many":true,"table":5,"is_held":true},{"name":"~likes","owner":1,"opposite":6,"is_many":true,"table":5,"is_held":false},{"name":"after","owner":2,"opposite":9,"is_many":true,"table":6,"is_held":true},{"name":"before","owner":2,"opposite":8,"is_many":true,"table":6,"is_held":false},{"name":"site","owner":2,"opposite":11,"is_many":false,"table":2,"is_held":true},{"name":"~site","owner":1,"opposite":10,"is_many":true,"table":2,"is_held":false},{"name":"crew","owner":3,"opposite":13,"is_many":false,"table":3,"is_held":true},{"name":"shifts","owner":0,"opposite":12,"is_many":true,"table":3,"is_held":false},{"name":"site","owner":3,"opposite":15,"is_many":false,"table":3,"is_held":true},{"name":"shifts","owner":1,"opposite":14,"is_many":true,"table":3,"is_held":false}],"tables":[{"name":"crew","columns":[{"name":"number","form":{"kind":"Integer","is_nullable":false},"role":{"Attribute":{"index":0,"name":"number","layout":"u32","is_serial":true}}},{"name":"name","form":{"kind":"Text","is_nullable":false},"role":{"Attribute":{"index":1,"name":"name","layout":"String","is_serial":false}}},{"name":"skills","form":{"kind":"Json","is_nullable":false},"role":{"Attribute":{"index":2,"name":"skills","layout":"String*","is_serial":false}}},{"name":"site_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":0}},{"name":"site_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":1}},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot"}],"unique":[[1,3]],"joins":null},{"name":"site","columns":[{"name":"id","form":{"kind":"Integer","is_nullable":false},"role":"Id"},{"name":"wide","form":{"kind":"Wide","is_nullable":false},"role":{"Attribute":{"index":3,"name":"wide","layout":"i128","is_serial":false}}},{"name":"span","form":{"kind":"Json","is_nullable":true},"role":{"Attribute":{"index":4,"name":"span","layout":"(u8, u8)?","is_serial":false}}},{"name":"ratio","form":{"kind":"Single","is_nullable":false},"role":{"Attribute":{"index":5,"name":"ratio","layout":"f32","is_serial":false}}},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot"}],"unique":[],"joins":null},{"name":"task","columns":[{"name":"id","form":{"kind":"Integer","is_nullable":false},"role":"Id"},{"name":"hours","form":{"kind":"Integer","is_nullable":false},"role":{"Attribute":{"index":6,"name":"hours","layout":"u32","is_serial":false}}},{"name":"crew_tasks_id","form":{"kind":"Integer","is_nullable":true},"role":{"Target":3}},{"name":"site_id","form":{"kind":"Integer","is_nullable":true},"role":{"Target":10}},{"name":"crew_tasks_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":2}},{"name":"site_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":11}},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot"}],"unique":[],"joins":null},{"name":"shift","columns":[{"name":"id","form":{"kind":"Integer","is_nullable":false},"role":"Id"},{"name":"night","form":{"kind":"Bool","is_nullable":false},"role":{"Attribute":{"index":7,"name":"night","layout":"bool","is_serial":false}}},{"name":"crew_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":12}},{"name":"site_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":14}},{"name":"crew_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":13}},{"name":"site_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":15}},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot"}],"unique":[],"joins":null},{"name":"crew_likes","columns":[{"name":"crew_id","form":{"kind":"Integer","is_nullable":false},"role":{"Source":4}},{"name":"site_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":4}},{"name":"position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":4}},{"name":"inverse_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":5}}],"unique":[],"joins":4},{"name":"site_likes","columns":[{"name":"site_id","form":{"kind":"Integer","is_nullable":false},"role":{"Source":6}},{"name":"likes_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":6}},{"name":"position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":6}},{"name":"inverse_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":7}}],"unique":[],"joins":6},{"name":"task_after","columns":[{"name":"task_id","form":{"kind":"Integer","is_nullable":false},"role":{"Source":8}},{"name":"after_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":8}},{"name":"position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":8}},{"name":"inverse_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":9}}],"unique":[],"joins":8}],"rules":["#[invariant] Crew.is_fit = load<100&&name!=\"no one\"","Crew is unique by name, site","Crew is unique by number","Crew.likes holds (0, None)","Crew.load = sum(tasks.hours)","Crew.shifts holds (0, None)","Crew.site holds (1, Some(1))","Crew.skills holds (1, Some(2))","Crew.tasks holds (0, None) owns","Shift.crew holds (1, Some(1)) cascade","Shift.site holds (1, Some(1)) cascade","Site.based holds (0, Some(3))","Site.likes holds (0, None)","Site.shifts holds (0, None)","Site.~likes holds (0, None)","Site.~likes holds (0, None)","Site.~site holds (0, None)","Task.after holds (0, None) acyclic","Task.before holds (0, None) acyclic","Task.site holds (0, Some(1)) restrict","Task.~tasks holds (0, Some(1)) cascade"],"past":["colour"]}');
CREATE TABLE IF NOT EXISTS "_relations_former" (layout TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS "_relations_log" (revision INTEGER PRIMARY KEY, token INTEGER NOT NULL, bytes INTEGER NOT NULL, numbers BLOB NOT NULL, changes BLOB);
INSERT INTO _relations_log VALUES(1,952506890535590749,0,X'010104000404020401020201',NULL);
INSERT INTO _relations_log VALUES(2,5834366710088945375,14,X'010104000406020401020301',X'000001020102010601010a000000');
CREATE TABLE IF NOT EXISTS "crew" (
    "number" INTEGER NOT NULL,
    "name" TEXT NOT NULL,
    "skills" TEXT NOT NULL,
    "site_id" INTEGER NOT NULL,
    "site_position" INTEGER,
    "_slot" INTEGER,
    PRIMARY KEY ("number"),
    UNIQUE ("name", "site_id"),
    FOREIGN KEY ("site_id") REFERENCES "site" ("id") DEFERRABLE INITIALLY DEFERRED
);
INSERT INTO crew VALUES(1,'Early','["a"]',1,4294967296,0);
CREATE TABLE IF NOT EXISTS "site" (
    "id" INTEGER NOT NULL,
    "wide" INTEGER NOT NULL,
    "span" TEXT,
    "ratio" REAL NOT NULL,
    "_slot" INTEGER,
    PRIMARY KEY ("id")
);
INSERT INTO site VALUES(1,X'2d313730313431313833343630343639323331373331363837333033373135383834313035373238',NULL,0.10000000149011611938,0);
INSERT INTO site VALUES(2,7,'[1,2]',-2.5,1);
CREATE TABLE IF NOT EXISTS "task" (
    "id" INTEGER NOT NULL,
    "hours" INTEGER NOT NULL,
    "crew_tasks_id" INTEGER,
    "site_id" INTEGER,
    "crew_tasks_position" INTEGER,
    "site_position" INTEGER,
    "_slot" INTEGER,
    PRIMARY KEY ("id"),
    FOREIGN KEY ("crew_tasks_id") REFERENCES "crew" ("number") DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY ("site_id") REFERENCES "site" ("id") DEFERRABLE INITIALLY DEFERRED
);
INSERT INTO task VALUES(1,3,1,2,8589934592,4294967296,0);
INSERT INTO task VALUES(2,4,1,NULL,4294967296,NULL,1);
INSERT INTO task VALUES(3,5,NULL,NULL,NULL,NULL,2);
CREATE TABLE IF NOT EXISTS "shift" (
    "id" INTEGER NOT NULL,
    "night" BOOLEAN NOT NULL,
    "crew_id" INTEGER NOT NULL,
    "site_id" INTEGER NOT NULL,
    "crew_position" INTEGER,
    "site_position" INTEGER,
    "_slot" INTEGER,
    PRIMARY KEY ("id"),
    FOREIGN KEY ("crew_id") REFERENCES "crew" ("number") DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY ("site_id") REFERENCES "site" ("id") DEFERRABLE INITIALLY DEFERRED
);
INSERT INTO shift VALUES(1,1,1,2,4294967296,4294967296,0);
CREATE TABLE IF NOT EXISTS "crew_likes" (
    "crew_id" INTEGER NOT NULL,
    "site_id" INTEGER NOT NULL,
    "position" INTEGER,
    "inverse_position" INTEGER,
    PRIMARY KEY ("crew_id", "site_id"),
    FOREIGN KEY ("crew_id") REFERENCES "crew" ("number") DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY ("site_id") REFERENCES "site" ("id") DEFERRABLE INITIALLY DEFERRED
) WITHOUT ROWID;
INSERT INTO crew_likes VALUES(1,2,4294967296,4294967296);
CREATE TABLE IF NOT EXISTS "site_likes" (
    "site_id" INTEGER NOT NULL,
    "likes_id" INTEGER NOT NULL,
    "position" INTEGER,
    "inverse_position" INTEGER,
    PRIMARY KEY ("site_id", "likes_id"),
    FOREIGN KEY ("site_id") REFERENCES "site" ("id") DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY ("likes_id") REFERENCES "site" ("id") DEFERRABLE INITIALLY DEFERRED
) WITHOUT ROWID;
INSERT INTO site_likes VALUES(2,1,4294967296,4294967296);
CREATE TABLE IF NOT EXISTS "task_after" (
    "task_id" INTEGER NOT NULL,
    "after_id" INTEGER NOT NULL,
    "position" INTEGER,
    "inverse_position" INTEGER,
    PRIMARY KEY ("task_id", "after_id"),
    FOREIGN KEY ("task_id") REFERENCES "task" ("id") DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY ("after_id") REFERENCES "task" ("id") DEFERRABLE INITIALLY DEFERRED
) WITHOUT ROWID;
INSERT INTO task_after VALUES(1,2,4294967296,4294967296);
CREATE INDEX _relations_index_0 ON "crew" ("site_id");
CREATE INDEX _relations_index_1 ON "task" ("crew_tasks_id");
CREATE INDEX _relations_index_2 ON "task" ("site_id");
CREATE INDEX _relations_index_3 ON "shift" ("crew_id");
CREATE INDEX _relations_index_4 ON "shift" ("site_id");
CREATE INDEX _relations_index_5 ON "crew_likes" ("site_id");
CREATE INDEX _relations_index_6 ON "site_likes" ("likes_id");
CREATE INDEX _relations_index_7 ON "task_after" ("after_id");
COMMIT;
