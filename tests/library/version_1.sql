-- A library as schema version 1 wrote it, for testing migrations. Never regenerate it.
BEGIN TRANSACTION;
CREATE TABLE tieset_entries (
	name TEXT NOT NULL,
	revision INTEGER NOT NULL,
	removed BOOLEAN NOT NULL,
	words TEXT NOT NULL,
	PRIMARY KEY (name)
);
INSERT INTO "tieset_entries" VALUES('pump',2,0,'pump
failure_rate 0.002	wet	');
INSERT INTO "tieset_entries" VALUES('seal',1,0,'seal
weibull (shape 1.67199, scale 167.148)	wet	');
INSERT INTO "tieset_entries" VALUES('train',1,0,'train
series of 2 components	wet	');
INSERT INTO "tieset_entries" VALUES('gone',1,1,'gone
reliability 0.5');
CREATE TABLE tieset_revisions (
	name TEXT NOT NULL,
	revision INTEGER NOT NULL,
	kind TEXT NOT NULL,
	summary TEXT NOT NULL,
	saved TEXT NOT NULL,
	tags TEXT NOT NULL,
	label TEXT,
	time_unit TEXT,
	source TEXT,
	content TEXT NOT NULL,
	PRIMARY KEY (name, revision),
	FOREIGN KEY(name) REFERENCES tieset_entries (name)
);
INSERT INTO "tieset_revisions" VALUES('pump',1,'component','failure_rate 0.001','2026-12-21T15:09:25Z','wet','Pumpe Süd','hour',NULL,'{"tieset":1,"time_unit":"hour","components":{"pump":{"failure_rate":0.001,"label":"Pumpe S\u00fcd"}},"top":"pump"}');
INSERT INTO "tieset_revisions" VALUES('seal',1,'component','weibull (shape 1.67199, scale 167.148)','2026-12-21T15:09:25Z','wet',NULL,'hour',NULL,'{"tieset":1,"time_unit":"hour","components":{"seal":{"life":{"weibull":{"shape":1.671986192017206,"scale":167.1476462340565},"estimate":{"distribution":"weibull","parameters":{"shape":1.671986192017206,"scale":167.1476462340565},"covariance":[[0.2695616589864942,-0.007762602073451533],[-0.0077626020734515334,0.11946118080053436]],"data":{"lower":[34.0,136.0,154.0,200.0],"upper":[34.0,136.0,154.0,null],"count":[1.0,1.0,1.0,1.0],"entry":[0.0,0.0,0.0,0.0],"source":null,"time_unit":null}}}}},"top":"seal"}');
INSERT INTO "tieset_revisions" VALUES('train',1,'system','series of 2 components','2026-12-21T15:09:25Z','wet',NULL,'hour',NULL,'{"tieset":1,"time_unit":"hour","components":{"pump":{"failure_rate":0.001,"label":"Pumpe S\u00fcd","origin":{"entry":"pump","revision":1,"pinned":false}},"seal":{"life":{"weibull":{"shape":1.671986192017206,"scale":167.1476462340565},"estimate":{"distribution":"weibull","parameters":{"shape":1.671986192017206,"scale":167.1476462340565},"covariance":[[0.2695616589864942,-0.007762602073451533],[-0.0077626020734515334,0.11946118080053436]],"data":{"lower":[34.0,136.0,154.0,200.0],"upper":[34.0,136.0,154.0,null],"count":[1.0,1.0,1.0,1.0],"entry":[0.0,0.0,0.0,0.0],"source":null,"time_unit":null}}},"origin":{"entry":"seal","revision":1,"pinned":false}}},"systems":{"train":{"series":["pump","seal"]}},"top":"train"}');
INSERT INTO "tieset_revisions" VALUES('pump',2,'component','failure_rate 0.002','2026-12-21T15:09:25Z','wet',NULL,'hour',NULL,'{"tieset":1,"time_unit":"hour","components":{"pump":{"failure_rate":0.002}},"top":"pump"}');
INSERT INTO "tieset_revisions" VALUES('gone',1,'component','reliability 0.5','2026-12-21T15:09:25Z','',NULL,NULL,NULL,'{"tieset":1,"components":{"gone":{"reliability":0.5}},"top":"gone"}');
CREATE TABLE tieset_uses (
	name TEXT NOT NULL,
	revision INTEGER NOT NULL,
	used TEXT NOT NULL,
	used_revision INTEGER NOT NULL,
	PRIMARY KEY (name, revision, used, used_revision),
	FOREIGN KEY(name, revision) REFERENCES tieset_revisions (name, revision)
);
INSERT INTO "tieset_uses" VALUES('train',1,'seal',1);
INSERT INTO "tieset_uses" VALUES('train',1,'pump',1);
CREATE TABLE tieset_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT tieset_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "tieset_version" VALUES('1');
CREATE INDEX ix_tieset_uses_used ON tieset_uses (used);
COMMIT;
