PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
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
CREATE TABLE IF NOT EXISTS "_relations_model" (format INTEGER NOT NULL, identity INTEGER PRIMARY KEY, layout TEXT NOT NULL);
INSERT INTO _relations_model VALUES(2,1490063556882533250,'{"model":"Works","types":[{"name":"Crew","is_abstract":false,"parents":[],"lineage":[0]},{"name":"Site","is_abstract":false,"parents":[],"lineage":[1]},{"name":"Task","is_abstract":false,"parents":[],"lineage":[2]},{"name":"Shift","is_abstract":false,"parents":[],"lineage":[3]}],"ends":[{"name":"site","owner":0,"opposite":1,"is_many":false,"table":0,"is_held":true,"rule":{"bounds":{"lower":1,"upper":1},"owns":false,"is_acyclic":false,"cascades":false,"restricts":false}},{"name":"based","owner":1,"opposite":0,"is_many":true,"table":0,"is_held":false,"rule":{"bounds":{"lower":0,"upper":3},"owns":false,"is_acyclic":false,"cascades":false,"restricts":false}},{"name":"tasks","owner":0,"opposite":3,"is_many":true,"table":2,"is_held":false,"rule":{"bounds":{"lower":0,"upper":null},"owns":true,"is_acyclic":false,"cascades":false,"restricts":false}},{"name":"~tasks","owner":2,"opposite":2,"is_many":false,"table":2,"is_held":true,"rule":{"bounds":{"lower":0,"upper":1},"owns":false,"is_acyclic":false,"cascades":true,"restricts":false}},{"name":"likes","owner":0,"opposite":5,"is_many":true,"table":4,"is_held":true,"rule":{"bounds":{"lower":0,"upper":null},"owns":false,"is_acyclic":false,"cascades":false,"restricts":false}},{"name":"~likes","owner":1,"opposite":4,"is_many":true,"table":4,"is_held":false,"rule":{"bounds":{"lower":0,"upper":null},"owns":false,"is_acyclic":false,"cascades":false,"restricts":false}},{"name":"likes","owner":1,"opposite":7,"is_many":true,"table":5,"is_held":true,"rule":{"bounds":{"lower":0,"upper":null},"owns":false,"is_acyclic":false,"cascades":false,"restricts":false}},{"name":"~likes","owner":1,"opposite":6,"is_many":true,"table":5,"is_held":false,"rule":{"bounds":{"lower":0,"upper":null},"owns":false,"is_acyclic":false,"cascades":false,"restricts":false}},{"name":"after","owner":2,"opposite":9,"is_many":true,"table":6,"is_held":true,"rule":{"bounds":{"lower":0,"upper":null},"owns":false,"is_acyclic":true,"cascades":false,"restricts":false}},{"name":"before","owner":2,"opposite":8,"is_many":true,"table":6,"is_held":false,"rule":{"bounds":{"lower":0,"upper":null},"owns":false,"is_acyclic":true,"cascades":false,"restricts":false}},{"name":"site","owner":2,"opposite":11,"is_many":false,"table":2,"is_held":true,"rule":{"bounds":{"lower":0,"upper":1},"owns":false,"is_acyclic":false,"cascades":false,"restricts":true}},{"name":"~site","owner":1,"opposite":10,"is_many":true,"table":2,"is_held":false,"rule":{"bounds":{"lower":0,"upper":null},"owns":false,"is_acyclic":false,"cascades":false,"restricts":false}},{"name":"crew","owner":3,"opposite":13,"is_many":false,"table":3,"is_held":true,"rule":{"bounds":{"lower":1,"upper":1},"owns":false,"is_acyclic":false,"cascades":true,"restricts":false}},{"name":"shifts","owner":0,"opposite":12,"is_many":true,"table":3,"is_held":false,"rule":{"bounds":{"lower":0,"upper":null},"owns":false,"is_acyclic":false,"cascades":false,"restricts":false}},{"name":"site","owner":3,"opposite":15,"is_many":false,"table":3,"is_held":true,"rule":{"bounds":{"lower":1,"upper":1},"owns":false,"is_acyclic":false,"cascades":true,"restricts":false}},{"name":"shifts","owner":1,"opposite":14,"is_many":true,"table":3,"is_held":false,"rule":{"bounds":{"lower":0,"upper":null},"owns":false,"is_acyclic":false,"cascades":false,"restricts":false}}],"tables":[{"name":"crew","columns":[{"name":"number","form":{"kind":"Integer","is_nullable":false},"role":{"Attribute":{"index":0,"name":"number","layout":"u32","is_serial":true,"type_name":"u32","count":null}},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"name","form":{"kind":"Text","is_nullable":false},"role":{"Attribute":{"index":1,"name":"name","layout":"String","is_serial":false,"type_name":"alloc::string::String","count":null}},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"skills","form":{"kind":"Json","is_nullable":false},"role":{"Attribute":{"index":2,"name":"skills","layout":"String*","is_serial":false,"type_name":"alloc::string::String","count":{"lower":1,"upper":2}}},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"site_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":0},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"site_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":1},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot","marker":{"name":null,"kind":null},"fallback":"None"}],"unique":[[1,3]],"joins":null,"marker":{"name":null,"kind":null}},{"name":"site","columns":[{"name":"id","form":{"kind":"Integer","is_nullable":false},"role":"Id","marker":{"name":null,"kind":null},"fallback":"None"},{"name":"wide","form":{"kind":"Wide","is_nullable":false},"role":{"Attribute":{"index":3,"name":"wide","layout":"i128","is_serial":false,"type_name":"i128","count":null}},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"span","form":{"kind":"Json","is_nullable":true},"role":{"Attribute":{"index":4,"name":"span","layout":"(u8, u8)?","is_serial":false,"type_name":"(u8, u8)","count":null}},"marker":{"name":null,"kind":null},"fallback":{"Value":"Null"}},{"name":"ratio","form":{"kind":"Single","is_nullable":false},"role":{"Attribute":{"index":5,"name":"ratio","layout":"f32","is_serial":false,"type_name":"f32","count":null}},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot","marker":{"name":null,"kind":null},"fallback":"None"}],"unique":[],"joins":null,"marker":{"name":null,"kind":null}},{"name":"task","columns":[{"name":"id","form":{"kind":"Integer","is_nullable":false},"role":"Id","marker":{"name":null,"kind":null},"fallback":"None"},{"name":"hours","form":{"kind":"Integer","is_nullable":false},"role":{"Attribute":{"index":6,"name":"hours","layout":"u32","is_serial":false,"type_name":"u32","count":null}},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"crew_tasks_id","form":{"kind":"Integer","is_nullable":true},"role":{"Target":3},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"site_id","form":{"kind":"Integer","is_nullable":true},"role":{"Target":10},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"crew_tasks_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":2},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"site_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":11},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot","marker":{"name":null,"kind":null},"fallback":"None"}],"unique":[],"joins":null,"marker":{"name":null,"kind":null}},{"name":"shift","columns":[{"name":"id","form":{"kind":"Integer","is_nullable":false},"role":"Id","marker":{"name":null,"kind":null},"fallback":"None"},{"name":"night","form":{"kind":"Bool","is_nullable":false},"role":{"Attribute":{"index":7,"name":"night","layout":"bool","is_serial":false,"type_name":"bool","count":null}},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"crew_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":12},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"site_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":14},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"crew_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":13},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"site_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":15},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot","marker":{"name":null,"kind":null},"fallback":"None"}],"unique":[],"joins":null,"marker":{"name":null,"kind":null}},{"name":"crew_likes","columns":[{"name":"crew_id","form":{"kind":"Integer","is_nullable":false},"role":{"Source":4},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"site_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":4},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":4},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"inverse_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":5},"marker":{"name":null,"kind":null},"fallback":"None"}],"unique":[],"joins":4,"marker":{"name":null,"kind":null}},{"name":"site_likes","columns":[{"name":"site_id","form":{"kind":"Integer","is_nullable":false},"role":{"Source":6},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"likes_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":6},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":6},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"inverse_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":7},"marker":{"name":null,"kind":null},"fallback":"None"}],"unique":[],"joins":6,"marker":{"name":null,"kind":null}},{"name":"task_after","columns":[{"name":"task_id","form":{"kind":"Integer","is_nullable":false},"role":{"Source":8},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"after_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":8},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":8},"marker":{"name":null,"kind":null},"fallback":"None"},{"name":"inverse_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":9},"marker":{"name":null,"kind":null},"fallback":"None"}],"unique":[],"joins":8,"marker":{"name":null,"kind":null}}],"rules":["#[invariant] Crew.is_fit = load<100&&name!=\"no one\"","Crew is unique by name, site","Crew is unique by number","Crew.load = sum(tasks.hours)"],"scopes":{"#[invariant] Crew.is_fit = load<100&&name!=\"no one\"":{"kind":"Invariant","types":[0],"attributes":[1,6],"ends":[2]},"Crew is unique by name, site":{"kind":"Key","types":[0],"attributes":[1],"ends":[0]},"Crew is unique by number":{"kind":"Key","types":[0],"attributes":[0],"ends":[]}},"past":["colour"],"version":null,"oldest_version":null,"generation":0,"retired":[]}');
CREATE TABLE IF NOT EXISTS "_relations_former" (layout TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS "_relations_log" (revision INTEGER PRIMARY KEY, token INTEGER NOT NULL, bytes INTEGER NOT NULL, numbers BLOB NOT NULL, changes BLOB);
INSERT INTO _relations_log VALUES(1,4881874784493003539,0,X'01010400040402',NULL);
INSERT INTO _relations_log VALUES(2,1224038978226719838,10,X'01010400040602',X'00000101020206000000');
CREATE TABLE IF NOT EXISTS "_relations_outside" (writes INTEGER NOT NULL);
INSERT INTO _relations_outside VALUES(0);
CREATE INDEX _relations_index_0 ON "crew" ("site_id");
CREATE INDEX _relations_index_1 ON "task" ("crew_tasks_id");
CREATE INDEX _relations_index_2 ON "task" ("site_id");
CREATE INDEX _relations_index_3 ON "shift" ("crew_id");
CREATE INDEX _relations_index_4 ON "shift" ("site_id");
CREATE INDEX _relations_index_5 ON "crew_likes" ("site_id");
CREATE INDEX _relations_index_6 ON "site_likes" ("likes_id");
CREATE INDEX _relations_index_7 ON "task_after" ("after_id");
CREATE TRIGGER "_relations_insert_crew" BEFORE INSERT ON "crew" BEGIN UPDATE _relations_outside SET writes = writes + 1; END;
CREATE TRIGGER "_relations_update_crew" BEFORE UPDATE OF rowid, oid, _rowid_, "number", "name", "skills", "site_id", "site_position", "_slot" ON "crew" BEGIN UPDATE _relations_outside SET writes = writes + 1; END;
CREATE TRIGGER "_relations_delete_crew" BEFORE DELETE ON "crew" BEGIN UPDATE _relations_outside SET writes = writes + 1; END;
CREATE TRIGGER "_relations_insert_site" BEFORE INSERT ON "site" BEGIN UPDATE _relations_outside SET writes = writes + 1; END;
CREATE TRIGGER "_relations_update_site" BEFORE UPDATE OF rowid, oid, _rowid_, "id", "wide", "span", "ratio", "_slot" ON "site" BEGIN UPDATE _relations_outside SET writes = writes + 1; END;
CREATE TRIGGER "_relations_delete_site" BEFORE DELETE ON "site" BEGIN UPDATE _relations_outside SET writes = writes + 1; END;
CREATE TRIGGER "_relations_insert_task" BEFORE INSERT ON "task" BEGIN UPDATE _relations_outside SET writes = writes + 1; END;
CREATE TRIGGER "_relations_update_task" BEFORE UPDATE OF rowid, oid, _rowid_, "id", "hours", "crew_tasks_id", "site_id", "crew_tasks_position", "site_position", "_slot" ON "task" BEGIN UPDATE _relations_outside SET writes = writes + 1; END;
CREATE TRIGGER "_relations_delete_task" BEFORE DELETE ON "task" BEGIN UPDATE _relations_outside SET writes = writes + 1; END;
CREATE TRIGGER "_relations_insert_shift" BEFORE INSERT ON "shift" BEGIN UPDATE _relations_outside SET writes = writes + 1; END;
CREATE TRIGGER "_relations_update_shift" BEFORE UPDATE OF rowid, oid, _rowid_, "id", "night", "crew_id", "site_id", "crew_position", "site_position", "_slot" ON "shift" BEGIN UPDATE _relations_outside SET writes = writes + 1; END;
CREATE TRIGGER "_relations_delete_shift" BEFORE DELETE ON "shift" BEGIN UPDATE _relations_outside SET writes = writes + 1; END;
CREATE TRIGGER "_relations_insert_crew_likes" BEFORE INSERT ON "crew_likes" BEGIN UPDATE _relations_outside SET writes = writes + 1; END;
CREATE TRIGGER "_relations_update_crew_likes" BEFORE UPDATE OF rowid, oid, _rowid_, "crew_id", "site_id", "position", "inverse_position" ON "crew_likes" BEGIN UPDATE _relations_outside SET writes = writes + 1; END;
CREATE TRIGGER "_relations_delete_crew_likes" BEFORE DELETE ON "crew_likes" BEGIN UPDATE _relations_outside SET writes = writes + 1; END;
CREATE TRIGGER "_relations_insert_site_likes" BEFORE INSERT ON "site_likes" BEGIN UPDATE _relations_outside SET writes = writes + 1; END;
CREATE TRIGGER "_relations_update_site_likes" BEFORE UPDATE OF rowid, oid, _rowid_, "site_id", "likes_id", "position", "inverse_position" ON "site_likes" BEGIN UPDATE _relations_outside SET writes = writes + 1; END;
CREATE TRIGGER "_relations_delete_site_likes" BEFORE DELETE ON "site_likes" BEGIN UPDATE _relations_outside SET writes = writes + 1; END;
CREATE TRIGGER "_relations_insert_task_after" BEFORE INSERT ON "task_after" BEGIN UPDATE _relations_outside SET writes = writes + 1; END;
CREATE TRIGGER "_relations_update_task_after" BEFORE UPDATE OF rowid, oid, _rowid_, "task_id", "after_id", "position", "inverse_position" ON "task_after" BEGIN UPDATE _relations_outside SET writes = writes + 1; END;
CREATE TRIGGER "_relations_delete_task_after" BEFORE DELETE ON "task_after" BEGIN UPDATE _relations_outside SET writes = writes + 1; END;
COMMIT;
