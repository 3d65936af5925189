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
CREATE TABLE artist (
    number bigint NOT NULL,
    name text NOT NULL,
    _slot bigint
);
CREATE TABLE release (
    id bigint NOT NULL,
    title text NOT NULL,
    artist_id bigint NOT NULL,
    artist_position bigint,
    _slot bigint
);
CREATE TABLE single (
    id bigint NOT NULL,
    side_id bigint,
    _slot bigint
);
CREATE TABLE studio_album (
    id bigint NOT NULL,
    year bigint,
    _slot bigint
);
CREATE TABLE studio_album_tags (
    studio_album_id bigint NOT NULL,
    tag_id bigint NOT NULL,
    "position" bigint,
    inverse_position bigint
);
CREATE TABLE tag (
    id bigint NOT NULL,
    text text NOT NULL,
    _slot bigint
);
CREATE TABLE tag_related (
    tag_id bigint NOT NULL,
    related_id bigint NOT NULL,
    "position" bigint
);
INSERT INTO _relations_log VALUES (1, 260136920828677542, 0, '\x0102050006000004050203010202', NULL);
INSERT INTO _relations_log VALUES (2, 4572898870429478018, 19, '\x0102050006000006050203010203', '\x00000104010201060104056c61746572000000');
INSERT INTO _relations_model VALUES (1, 5459142511202836661, '{"model":"Music","types":[{"name":"Artist","is_abstract":false,"parents":[],"lineage":[0]},{"name":"Release","is_abstract":true,"parents":[],"lineage":[1]},{"name":"StudioAlbum","is_abstract":false,"parents":[1],"lineage":[1,2]},{"name":"Single","is_abstract":false,"parents":[1],"lineage":[1,3]},{"name":"Tag","is_abstract":false,"parents":[],"lineage":[4]}],"ends":[{"name":"artist","owner":1,"opposite":1,"is_many":false,"table":1,"is_held":true},{"name":"releases","owner":0,"opposite":0,"is_many":true,"table":1,"is_held":false},{"name":"tags","owner":2,"opposite":3,"is_many":true,"table":5,"is_held":true},{"name":"albums","owner":4,"opposite":2,"is_many":true,"table":5,"is_held":false},{"name":"side","owner":3,"opposite":4,"is_many":false,"table":3,"is_held":true},{"name":"related","owner":4,"opposite":5,"is_many":true,"table":6,"is_held":true}],"tables":[{"name":"artist","columns":[{"name":"number","form":{"kind":"Integer","is_nullable":false},"role":{"Attribute":{"index":0,"name":"number","layout":"u64","is_serial":true}}},{"name":"name","form":{"kind":"Text","is_nullable":false},"role":{"Attribute":{"index":1,"name":"name","layout":"String","is_serial":false}}},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot"}],"unique":[[1]],"joins":null},{"name":"release","columns":[{"name":"id","form":{"kind":"Integer","is_nullable":false},"role":"Id"},{"name":"title","form":{"kind":"Text","is_nullable":false},"role":{"Attribute":{"index":3,"name":"title","layout":"String","is_serial":false}}},{"name":"artist_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":0}},{"name":"artist_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":1}},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot"}],"unique":[],"joins":null},{"name":"studio_album","columns":[{"name":"id","form":{"kind":"Integer","is_nullable":false},"role":{"Parent":1}},{"name":"year","form":{"kind":"Integer","is_nullable":true},"role":{"Attribute":{"index":4,"name":"year","layout":"u16?","is_serial":false}}},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot"}],"unique":[],"joins":null},{"name":"single","columns":[{"name":"id","form":{"kind":"Integer","is_nullable":false},"role":{"Parent":1}},{"name":"side_id","form":{"kind":"Integer","is_nullable":true},"role":{"Target":4}},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot"}],"unique":[[1]],"joins":null},{"name":"tag","columns":[{"name":"id","form":{"kind":"Integer","is_nullable":false},"role":"Id"},{"name":"text","form":{"kind":"Text","is_nullable":false},"role":{"Attribute":{"index":5,"name":"text","layout":"String","is_serial":false}}},{"name":"_slot","form":{"kind":"Integer","is_nullable":true},"role":"Slot"}],"unique":[[1]],"joins":null},{"name":"studio_album_tags","columns":[{"name":"studio_album_id","form":{"kind":"Integer","is_nullable":false},"role":{"Source":2}},{"name":"tag_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":2}},{"name":"position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":2}},{"name":"inverse_position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":3}}],"unique":[],"joins":2},{"name":"tag_related","columns":[{"name":"tag_id","form":{"kind":"Integer","is_nullable":false},"role":{"Source":5}},{"name":"related_id","form":{"kind":"Integer","is_nullable":false},"role":{"Target":5}},{"name":"position","form":{"kind":"Integer","is_nullable":true},"role":{"Position":5}}],"unique":[],"joins":5}],"rules":["Artist is unique by name","Artist is unique by number","Artist.releases holds (0, None)","Release.artist holds (1, Some(1))","Single.side holds (0, Some(1))","StudioAlbum.tags holds (0, None)","Tag is unique by text","Tag.albums holds (0, None)","Tag.related holds (0, None)"]}');
INSERT INTO artist VALUES (2, 'Borrowck', 1);
INSERT INTO release VALUES (1, 'A', 2, 8589934592, 0);
INSERT INTO release VALUES (2, 'B', 2, 12884901888, 1);
INSERT INTO release VALUES (3, 'Static', 2, 4294967296, 2);
INSERT INTO single VALUES (1, 2, 0);
INSERT INTO single VALUES (2, 1, 1);
INSERT INTO studio_album VALUES (3, NULL, 0);
INSERT INTO studio_album_tags VALUES (3, 2, 4294967296, 4294967296);
INSERT INTO studio_album_tags VALUES (3, 1, 8589934592, 4294967296);
INSERT INTO tag VALUES (1, 'calm', 0);
INSERT INTO tag VALUES (2, 'loud', 1);
INSERT INTO tag VALUES (3, 'later', 2);
INSERT INTO tag_related VALUES (1, 2, 4294967296);
INSERT INTO tag_related VALUES (2, 1, 4294967296);
ALTER TABLE ONLY _relations_log
    ADD CONSTRAINT _relations_log_pkey PRIMARY KEY (revision);
ALTER TABLE ONLY _relations_model
    ADD CONSTRAINT _relations_model_pkey PRIMARY KEY (identity);
ALTER TABLE ONLY artist
    ADD CONSTRAINT artist_name_key UNIQUE (name) DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY artist
    ADD CONSTRAINT artist_pkey PRIMARY KEY (number);
ALTER TABLE ONLY release
    ADD CONSTRAINT release_pkey PRIMARY KEY (id);
ALTER TABLE ONLY single
    ADD CONSTRAINT single_pkey PRIMARY KEY (id);
ALTER TABLE ONLY single
    ADD CONSTRAINT single_side_id_key UNIQUE (side_id) DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY studio_album
    ADD CONSTRAINT studio_album_pkey PRIMARY KEY (id);
ALTER TABLE ONLY studio_album_tags
    ADD CONSTRAINT studio_album_tags_pkey PRIMARY KEY (studio_album_id, tag_id);
ALTER TABLE ONLY tag
    ADD CONSTRAINT tag_pkey PRIMARY KEY (id);
ALTER TABLE ONLY tag_related
    ADD CONSTRAINT tag_related_pkey PRIMARY KEY (tag_id, related_id);
ALTER TABLE ONLY tag
    ADD CONSTRAINT tag_text_key UNIQUE (text) DEFERRABLE INITIALLY DEFERRED;
CREATE INDEX _relations_index_10 ON studio_album_tags USING btree (tag_id);
CREATE INDEX _relations_index_12 ON tag_related USING btree (related_id);
CREATE INDEX _relations_index_3 ON release USING btree (artist_id);
ALTER TABLE ONLY release
    ADD CONSTRAINT release_artist_id_fkey FOREIGN KEY (artist_id) REFERENCES artist(number) DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY single
    ADD CONSTRAINT single_id_fkey FOREIGN KEY (id) REFERENCES release(id) DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY single
    ADD CONSTRAINT single_side_id_fkey FOREIGN KEY (side_id) REFERENCES single(id) DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY studio_album
    ADD CONSTRAINT studio_album_id_fkey FOREIGN KEY (id) REFERENCES release(id) DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY studio_album_tags
    ADD CONSTRAINT studio_album_tags_studio_album_id_fkey FOREIGN KEY (studio_album_id) REFERENCES studio_album(id) DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY studio_album_tags
    ADD CONSTRAINT studio_album_tags_tag_id_fkey FOREIGN KEY (tag_id) REFERENCES tag(id) DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY tag_related
    ADD CONSTRAINT tag_related_related_id_fkey FOREIGN KEY (related_id) REFERENCES tag(id) DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY tag_related
    ADD CONSTRAINT tag_related_tag_id_fkey FOREIGN KEY (tag_id) REFERENCES tag(id) DEFERRABLE INITIALLY DEFERRED;
