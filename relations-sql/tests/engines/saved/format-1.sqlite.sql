PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE IF NOT EXISTS "_relations_model" (format INTEGER NOT NULL, identity INTEGER PRIMARY KEY, layout TEXT NOT NULL);
INSERT INTO _relations_model VALUES(1,773829709285214103,'{"model":"Music","types":[{"name":"Artist","is_abstract":false,"parents":[],"lineage":[0]},{"name":"Release","is_abstract":true,"parents":[],"lineage":[1]},{"name":"StudioAlbum","is_abstract":false,"parents":[1],"lineage":[1,2]},{"name":"Single","is_abstract":false,"parents":[1],"lineage":[1,3]},{"name":"Tag","is_abstract":false,"parents":[],"lineage":[4]}],"ends":[{"name":"artist","owner":1,"opposite":1,"is_many":false,"table":1,"is_held":true},{"name":"releases","owner":0,"opposite":0,"is_many":true,"table":1,"is_held":false},{"name":"tags","owner":2,"opposite":3,"is_many":true,"table":5,"is_held":true},{"name":"albums","owner":4,"opposite":2,"is_many":true,"table":5,"is_held":false},{"name":"side","owner":3,"opposite":4,"is_many":false,"table":3,"is_held":true},{"name":"related","owner":4,"opposite":5,"is_many":true,"table":6,"is_held":true}],"tables":[{"name":"artist","columns":[{"name":"number","form":{"kind":"Integer","is_nullable":false},"role":{"Attribute":{"index":0,"name":"number","layout":"u64","is_serial":true}}},{"name":"name","form":{"kind":"Text","is_nullable":false},"role":{"Attribute":{"index":1,"name":"name","layout":"String","is_serial":false}}},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot"}],"unique":[[1]],"joins":null},{"name":"release","columns":[{"name":"id","form":{"kind":"Integer","is_nullable":false},"role":"Id"},{"name":"title","form":{"kind":"Text","is_nullable":false},"role":{"Attribute":{"index":3,"name":"title","layout":"String","is_serial":false}}},{"name":"artist_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":0}},{"name":"artist_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":1}},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot"}],"unique":[],"joins":null},{"name":"studio_album","columns":[{"name":"id","form":{"kind":"Integer","is_nullable":false},"role":{"Parent":1}},{"name":"year","form":{"kind":"Integer","is_nullable":true},"role":{"Attribute":{"index":4,"name":"year","layout":"u16?","is_serial":false}}},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot"}],"unique":[],"joins":null},{"name":"single","columns":[{"name":"id","form":{"kind":"Integer","is_nullable":false},"role":{"Parent":1}},{"name":"side_id","form":{"kind":"Integer","is_nullable":true},"role":{"Target":4}},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot"}],"unique":[[1]],"joins":null},{"name":"tag","columns":[{"name":"id","form":{"kind":"Integer","is_nullable":false},"role":"Id"},{"name":"text","form":{"kind":"Text","is_nullable":false},"role":{"Attribute":{"index":5,"name":"text","layout":"String","is_serial":false}}},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot"}],"unique":[[1]],"joins":null},{"name":"studio_album_tags","columns":[{"name":"studio_album_id","form":{"kind":"Integer","is_nullable":false},"role":{"Source":2}},{"name":"tag_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":2}},{"name":"position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":2}},{"name":"inverse_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":3}}],"unique":[],"joins":2},{"name":"tag_related","columns":[{"name":"tag_id","form":{"kind":"Integer","is_nullable":false},"role":{"Source":5}},{"name":"related_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":5}},{"name":"position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":5}}],"unique":[],"joins":5}],"rules":["Artist is unique by name","Artist is unique by number","Artist.releases holds (0, None)","Release.artist holds (1, Some(1))","Single.side holds (0, Some(1))","StudioAlbum.tags holds (0, None)","Tag is unique by text","Tag.albums holds (0, None)","Tag.related holds (0, None)"]}');
CREATE TABLE IF NOT EXISTS "_relations_former" (layout TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS "_relations_log" (revision INTEGER PRIMARY KEY, token INTEGER NOT NULL, bytes INTEGER NOT NULL, numbers BLOB NOT NULL, changes BLOB);
INSERT INTO _relations_log VALUES(1,1598068064156597785,0,X'0102050006000004050203010202',NULL);
INSERT INTO _relations_log VALUES(2,2471742183803514115,19,X'0102050006000006050203010203',X'00000104010201060104056c61746572000000');
CREATE TABLE IF NOT EXISTS "artist" (
    "number" INTEGER NOT NULL,
    "name" TEXT NOT NULL,
    "_slot" INTEGER,
    PRIMARY KEY ("number"),
    UNIQUE ("name")
);
INSERT INTO artist VALUES(2,'Borrowck',1);
CREATE TABLE IF NOT EXISTS "release" (
    "id" INTEGER NOT NULL,
    "title" TEXT NOT NULL,
    "artist_id" INTEGER NOT NULL,
    "artist_position" INTEGER,
    "_slot" INTEGER,
    PRIMARY KEY ("id"),
    FOREIGN KEY ("artist_id") REFERENCES "artist" ("number") DEFERRABLE INITIALLY DEFERRED
);
INSERT INTO "release" VALUES(1,'A',2,8589934592,0);
INSERT INTO "release" VALUES(2,'B',2,12884901888,1);
INSERT INTO "release" VALUES(3,'Static',2,4294967296,2);
CREATE TABLE IF NOT EXISTS "studio_album" (
    "id" INTEGER NOT NULL,
    "year" INTEGER,
    "_slot" INTEGER,
    PRIMARY KEY ("id"),
    FOREIGN KEY ("id") REFERENCES "release" ("id") DEFERRABLE INITIALLY DEFERRED
);
INSERT INTO studio_album VALUES(3,NULL,0);
CREATE TABLE IF NOT EXISTS "single" (
    "id" INTEGER NOT NULL,
    "side_id" INTEGER,
    "_slot" INTEGER,
    PRIMARY KEY ("id"),
    UNIQUE ("side_id"),
    FOREIGN KEY ("id") REFERENCES "release" ("id") DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY ("side_id") REFERENCES "single" ("id") DEFERRABLE INITIALLY DEFERRED
);
INSERT INTO single VALUES(1,2,0);
INSERT INTO single VALUES(2,1,1);
CREATE TABLE IF NOT EXISTS "tag" (
    "id" INTEGER NOT NULL,
    "text" TEXT NOT NULL,
    "_slot" INTEGER,
    PRIMARY KEY ("id"),
    UNIQUE ("text")
);
INSERT INTO tag VALUES(1,'calm',0);
INSERT INTO tag VALUES(2,'loud',1);
INSERT INTO tag VALUES(3,'later',2);
CREATE TABLE IF NOT EXISTS "studio_album_tags" (
    "studio_album_id" INTEGER NOT NULL,
    "tag_id" INTEGER NOT NULL,
    "position" INTEGER,
    "inverse_position" INTEGER,
    PRIMARY KEY ("studio_album_id", "tag_id"),
    FOREIGN KEY ("studio_album_id") REFERENCES "studio_album" ("id") DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY ("tag_id") REFERENCES "tag" ("id") DEFERRABLE INITIALLY DEFERRED
) WITHOUT ROWID;
INSERT INTO studio_album_tags VALUES(3,1,8589934592,4294967296);
INSERT INTO studio_album_tags VALUES(3,2,4294967296,4294967296);
CREATE TABLE IF NOT EXISTS "tag_related" (
    "tag_id" INTEGER NOT NULL,
    "related_id" INTEGER NOT NULL,
    "position" INTEGER,
    PRIMARY KEY ("tag_id", "related_id"),
    FOREIGN KEY ("tag_id") REFERENCES "tag" ("id") DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY ("related_id") REFERENCES "tag" ("id") DEFERRABLE INITIALLY DEFERRED
) WITHOUT ROWID;
INSERT INTO tag_related VALUES(1,2,4294967296);
INSERT INTO tag_related VALUES(2,1,4294967296);
CREATE INDEX _relations_index_0 ON "release" ("artist_id");
CREATE INDEX _relations_index_1 ON "studio_album_tags" ("tag_id");
CREATE INDEX _relations_index_2 ON "tag_related" ("related_id");
COMMIT;
