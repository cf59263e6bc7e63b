SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.nextmeasure_entries (
    study_id text NOT NULL,
    columns bytea NOT NULL,
    nodes bytea,
    covariance bytea
);
CREATE TABLE public.nextmeasure_observations (
    study_id text NOT NULL,
    sequence bigint NOT NULL,
    id text NOT NULL,
    target text NOT NULL,
    value double precision NOT NULL,
    replicates bigint NOT NULL,
    observed_at timestamp with time zone NOT NULL,
    recorded_at timestamp with time zone NOT NULL,
    noise_sd double precision,
    metadata text,
    reservation_id text,
    retracted_at timestamp with time zone
);
CREATE TABLE public.nextmeasure_receipts (
    key text NOT NULL,
    study_id text,
    fingerprint text NOT NULL,
    result text NOT NULL,
    created_at timestamp with time zone NOT NULL
);
CREATE TABLE public.nextmeasure_reservations (
    study_id text NOT NULL,
    id text NOT NULL,
    sequence bigint NOT NULL,
    target text NOT NULL,
    state text NOT NULL,
    detail text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
CREATE TABLE public.nextmeasure_retired (
    study_id text NOT NULL,
    place integer NOT NULL
);
CREATE TABLE public.nextmeasure_schema_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.nextmeasure_simulation_inputs (
    id text NOT NULL,
    document text NOT NULL,
    columns bytea NOT NULL,
    covariance bytea
);
CREATE TABLE public.nextmeasure_simulations (
    id text NOT NULL,
    study_id text NOT NULL,
    state text NOT NULL,
    summary text NOT NULL,
    replications_done integer NOT NULL,
    error text,
    results text,
    created_at timestamp with time zone NOT NULL,
    finished_at timestamp with time zone,
    due_at timestamp with time zone,
    holder text,
    attempts integer NOT NULL,
    checkpoint text
);
CREATE TABLE public.nextmeasure_studies (
    id text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    settings text NOT NULL,
    target_count integer NOT NULL,
    log_length bigint NOT NULL,
    revision bigint NOT NULL,
    entries_revision bigint NOT NULL,
    retired_revision bigint NOT NULL,
    reservations_revision bigint NOT NULL,
    stamps text DEFAULT '0000000000'::text NOT NULL,
    entries_stamp text DEFAULT '0000000000'::text NOT NULL
);
CREATE TABLE public.nextmeasure_tallies (
    study_id text NOT NULL,
    target text NOT NULL,
    revision bigint NOT NULL,
    measurements bigint NOT NULL,
    exact_count bigint NOT NULL,
    unstated_count bigint NOT NULL,
    unstated_readings bigint NOT NULL,
    total double precision NOT NULL,
    stated_precision double precision NOT NULL,
    stated_mean double precision NOT NULL,
    exact_value double precision NOT NULL,
    unstated_mean double precision NOT NULL,
    unstated_spread double precision NOT NULL
);
CREATE TABLE public.nextmeasure_tokens (
    id text NOT NULL,
    study_id text NOT NULL,
    role text NOT NULL,
    name text NOT NULL,
    secret_hash text NOT NULL,
    created_at timestamp with time zone NOT NULL
);
COPY public.nextmeasure_entries (study_id, columns, nodes, covariance) FROM stdin;
s066347ea72f23072f7986e28	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a332c22636f6c756d6e73223a7b226d65616e223a5b302e302c312e302c302e305d2c227364223a5b322e302c312e302c322e305d2c226964223a5b2241222c2242222c2272657469726564225d7d2c226665617475726573223a7b7d7d	\N	\N
s066347ea7855c17cd107888c	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a31322c22636f6c756d6e73223a7b7d2c226665617475726573223a7b22736f6c76656e74223a5b227761746572222c227761746572222c227761746572222c227761746572222c22657468616e6f6c222c22657468616e6f6c222c22657468616e6f6c222c22657468616e6f6c222c22746f6c75656e65222c22746f6c75656e65222c22746f6c75656e65222c22746f6c75656e65225d2c2274656d7065726174757265223a5b32302c34302c36302c38302c32302c34302c36302c38302c32302c34302c36302c38305d7d7d	\N	\N
s066347ea8072e3cc8b6b592b	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a332c22636f6c756d6e73223a7b226d65616e223a5b302e302c302e352c312e305d2c226964223a5b2241222c2242222c2243225d7d2c226665617475726573223a7b7d7d	\N	\\x00000000000010400000000000000840000000000000000000000000000008400000000000001040000000000000000000000000000000000000000000000000000000000000f03f
s066347ea8481b3229040ad36	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a332c22636f6c756d6e73223a7b22616c706861223a5b6e756c6c2c332e302c6e756c6c5d2c2262657461223a5b6e756c6c2c322e302c6e756c6c5d2c226964223a5b2241222c2242222c2272657469726564225d7d2c226665617475726573223a7b7d7d	\N	\N
s066347ea88a968a809bc3ad2	\\x7b226e616d65223a226564676573222c2273697a65223a342c22636f6c756d6e73223a7b226d65616e223a5b31302e302c31302e302c31322e302c392e305d2c227364223a5b312e302c322e302c342e302c332e305d2c2266726f6d223a5b226465706f74222c22627269646765222c226465706f74222c2270617373225d2c22746f223a5b22627269646765222c2273697465222c2270617373222c2273697465225d7d2c226665617475726573223a7b7d7d	\N	\N
s066347ea8ba041cded16ad54	\\x7b226e616d65223a22706f7274666f6c696f73222c2273697a65223a332c22636f6c756d6e73223a7b226974656d73223a5b5b22726f6f66222c2277696e646f7773225d2c5b22726f6f66222c22626f696c6572225d2c5b2277616c6c73222c22626f696c6572225d5d7d2c226665617475726573223a7b7d7d	\N	\N
s066347ea8f3e365a536c862d	\\x7b226e616d65223a226974656d73222c2273697a65223a342c22636f6c756d6e73223a7b226d65616e223a5b342e302c332e302c352e302c322e305d2c227072696365223a5b352e302c342e302c362e302c332e305d2c227364223a5b322e302c312e302c332e302c322e305d2c226964223a5b22726f6f66222c2277696e646f7773222c22626f696c6572222c2277616c6c73225d7d2c226665617475726573223a7b7d7d	\N	\N
s066347ea92b447538b0c943c	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a352c22636f6c756d6e73223a7b226964223a5b2241222c2242222c2243222c2244222c2272657469726564225d7d2c226665617475726573223a7b7d7d	\N	\N
s066347ea965635a26c3ec3fe	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a352c22636f6c756d6e73223a7b226964223a5b2241222c2242222c2243222c2244222c2272657469726564225d7d2c226665617475726573223a7b7d7d	\N	\N
s066347ea9aa8c64dd5303058	\\x7b226e616d65223a226564676573222c2273697a65223a342c22636f6c756d6e73223a7b226d65616e223a5b31302e302c31302e302c31322e302c392e305d2c227364223a5b312e302c322e302c342e302c332e305d2c2266726f6d223a5b226465706f74222c22627269646765222c226465706f74222c2270617373225d2c22746f223a5b22627269646765222c2273697465222c2270617373222c2273697465225d7d2c226665617475726573223a7b7d7d	\N	\N
s066347ea9ee6c5c2a1fea107	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a332c22636f6c756d6e73223a7b226d65616e223a5b302e302c302e352c312e305d2c226964223a5b2241222c2242222c2243225d7d2c226665617475726573223a7b7d7d	\N	\\x00000000000010400000000000000840000000000000000000000000000008400000000000001040000000000000000000000000000000000000000000000000000000000000f03f
s066347eaa605fb9c0c25358f	\\x7b226e616d65223a22706f7274666f6c696f73222c2273697a65223a332c22636f6c756d6e73223a7b226974656d73223a5b5b22726f6f66222c2277696e646f7773225d2c5b22726f6f66222c22626f696c6572225d2c5b2277616c6c73222c22626f696c6572225d5d7d2c226665617475726573223a7b7d7d	\N	\N
s066347eaaccebe57c7e91fe8	\\x7b226e616d65223a226974656d73222c2273697a65223a352c22636f6c756d6e73223a7b226964223a5b2261222c2262222c2263222c2264222c2265225d7d2c226665617475726573223a7b7d7d	\N	\N
s066347eab3c2569a09e5138d	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a332c22636f6c756d6e73223a7b226d65616e223a5b302e302c312e302c302e305d2c227364223a5b322e302c312e302c322e305d2c226964223a5b2241222c2242222c2272657469726564225d7d2c226665617475726573223a7b7d7d	\N	\N
\.
COPY public.nextmeasure_observations (study_id, sequence, id, target, value, replicates, observed_at, recorded_at, noise_sd, metadata, reservation_id, retracted_at) FROM stdin;
s066347ea72f23072f7986e28	1	o1-824f705eed	0	10.18	1	2026-12-23 07:19:47.517632+00	2026-12-23 07:19:47.517632+00	\N	\N	\N	\N
s066347ea72f23072f7986e28	2	o2-98f0b1a22c	1	10.66	1	2026-12-23 07:19:47.54092+00	2026-12-23 07:19:47.54092+00	\N	\N	\N	2026-12-23 07:19:47.63934+00
s066347ea72f23072f7986e28	3	o3-0a372e7bf8	0	10.74	1	2026-12-23 07:19:47.553412+00	2026-12-23 07:19:47.553412+00	\N	\N	\N	\N
s066347ea72f23072f7986e28	4	o4-480ce996f3	1	9.219999999999999	1	2026-12-23 07:19:47.571651+00	2026-12-23 07:19:47.571651+00	\N	\N	\N	\N
s066347ea72f23072f7986e28	5	o5-e6028e22c2	0	10.16	1	2026-12-23 07:19:47.589721+00	2026-12-23 07:19:47.589721+00	\N	{"well": "A1"}	\N	\N
s066347ea72f23072f7986e28	6	o6-44d73340b6	1	10.32	1	2026-12-23 07:19:47.711102+00	2026-12-23 07:19:47.711102+00	\N	\N	r066347ea75c53c3bb7646be6	\N
s066347ea7855c17cd107888c	1	o1-9cb3a3a3b4	7	10.18	1	2026-12-23 07:19:47.888292+00	2026-12-23 07:19:47.888292+00	\N	\N	\N	\N
s066347ea7855c17cd107888c	2	o2-1bd7e8f28a	9	7.66	1	2026-12-23 07:19:47.934486+00	2026-12-23 07:19:47.934486+00	\N	\N	\N	2026-12-23 07:19:48.109395+00
s066347ea7855c17cd107888c	3	o3-cc923f7097	0	6.74	1	2026-12-23 07:19:47.96863+00	2026-12-23 07:19:47.96863+00	\N	\N	\N	\N
s066347ea7855c17cd107888c	4	o4-d8b45925d5	2	11.219999999999999	1	2026-12-23 07:19:48.008613+00	2026-12-23 07:19:48.008613+00	\N	\N	\N	\N
s066347ea7855c17cd107888c	5	o5-21fcb516c1	4	11.16	1	2026-12-23 07:19:48.045129+00	2026-12-23 07:19:48.045129+00	\N	{"well": "A1"}	\N	\N
s066347ea7855c17cd107888c	6	o6-e76d36a588	9	7.32	1	2026-12-23 07:19:48.252991+00	2026-12-23 07:19:48.252991+00	\N	\N	r066347ea7e0fb3b17b913998	\N
s066347ea8072e3cc8b6b592b	1	o1-fa9b10537d	1	9.18	1	2026-12-23 07:19:48.420874+00	2026-12-23 07:19:48.420874+00	\N	\N	\N	\N
s066347ea8072e3cc8b6b592b	2	o2-bbd9882b66	0	11.66	1	2026-12-23 07:19:48.440024+00	2026-12-23 07:19:48.440024+00	\N	\N	\N	2026-12-23 07:19:48.540981+00
s066347ea8072e3cc8b6b592b	3	o3-45d3a176ab	0	10.74	1	2026-12-23 07:19:48.461443+00	2026-12-23 07:19:48.461443+00	\N	\N	\N	\N
s066347ea8072e3cc8b6b592b	4	o4-c46a26a3d7	1	9.219999999999999	1	2026-12-23 07:19:48.48608+00	2026-12-23 07:19:48.48608+00	\N	\N	\N	\N
s066347ea8072e3cc8b6b592b	5	o5-4867e3a5bd	1	9.16	1	2026-12-23 07:19:48.505667+00	2026-12-23 07:19:48.505667+00	\N	{"well": "A1"}	\N	\N
s066347ea8072e3cc8b6b592b	6	o6-f5262d4fe5	0	11.32	1	2026-12-23 07:19:48.589018+00	2026-12-23 07:19:48.589018+00	\N	\N	r066347ea8367337632768c30	\N
s066347ea8481b3229040ad36	1	o1-a84b9d81f4	0	1	1	2026-12-23 07:19:48.677344+00	2026-12-23 07:19:48.677344+00	\N	\N	\N	\N
s066347ea8481b3229040ad36	2	o2-36a462f98a	0	1	1	2026-12-23 07:19:48.696323+00	2026-12-23 07:19:48.696323+00	\N	\N	\N	2026-12-23 07:19:48.792954+00
s066347ea8481b3229040ad36	3	o3-92736f9d40	0	1	1	2026-12-23 07:19:48.716774+00	2026-12-23 07:19:48.716774+00	\N	\N	\N	\N
s066347ea8481b3229040ad36	4	o4-c40780afaa	0	1	1	2026-12-23 07:19:48.737431+00	2026-12-23 07:19:48.737431+00	\N	\N	\N	\N
s066347ea8481b3229040ad36	5	o5-3aa81a8370	0	0	1	2026-12-23 07:19:48.764397+00	2026-12-23 07:19:48.764397+00	\N	{"well": "A1"}	\N	\N
s066347ea8481b3229040ad36	6	o6-1c38c3522c	1	0	1	2026-12-23 07:19:48.83728+00	2026-12-23 07:19:48.83728+00	\N	\N	r066347ea871b530b436ef3d2	\N
s066347ea88a968a809bc3ad2	1	o1-20d9add139	2	8.18	1	2026-12-23 07:19:48.943131+00	2026-12-23 07:19:48.943131+00	\N	\N	\N	\N
s066347ea88a968a809bc3ad2	2	o2-3e317cda92	3	12.66	1	2026-12-23 07:19:48.964563+00	2026-12-23 07:19:48.964563+00	\N	\N	\N	2026-12-23 07:19:49.031326+00
s066347ea88a968a809bc3ad2	3	o3-87201e0c4a	1	7.74	1	2026-12-23 07:19:48.984371+00	2026-12-23 07:19:48.984371+00	\N	\N	\N	\N
s066347ea88a968a809bc3ad2	4	o4-2f4c99f755	2	8.22	1	2026-12-23 07:19:48.996087+00	2026-12-23 07:19:48.996087+00	\N	\N	\N	\N
s066347ea88a968a809bc3ad2	5	o5-b3af38a77d	3	11.16	1	2026-12-23 07:19:49.005307+00	2026-12-23 07:19:49.005307+00	\N	{"well": "A1"}	\N	\N
s066347ea88a968a809bc3ad2	6	o6-0aa0a2e559	3	12.32	1	2026-12-23 07:19:49.070712+00	2026-12-23 07:19:49.070712+00	\N	\N	r066347ea8ac80a791ed7eae8	\N
s066347ea8ba041cded16ad54	1	o1-c5c69eb4fa	2	5.18	1	2026-12-23 07:19:49.144515+00	2026-12-23 07:19:49.144515+00	\N	\N	\N	\N
s066347ea8ba041cded16ad54	2	o2-c747d89403	0	10.66	1	2026-12-23 07:19:49.164281+00	2026-12-23 07:19:49.164281+00	\N	\N	\N	2026-12-23 07:19:49.241209+00
s066347ea8ba041cded16ad54	3	o3-025fdf8f06	1	10.74	1	2026-12-23 07:19:49.184063+00	2026-12-23 07:19:49.184063+00	\N	\N	\N	\N
s066347ea8ba041cded16ad54	4	o4-c788551776	0	9.219999999999999	1	2026-12-23 07:19:49.1981+00	2026-12-23 07:19:49.1981+00	\N	\N	\N	\N
s066347ea8ba041cded16ad54	5	o5-6dfcd94458	1	10.16	1	2026-12-23 07:19:49.213048+00	2026-12-23 07:19:49.213048+00	\N	{"well": "A1"}	\N	\N
s066347ea8ba041cded16ad54	6	o6-19eaba20f3	0	10.32	1	2026-12-23 07:19:49.291722+00	2026-12-23 07:19:49.291722+00	\N	\N	r066347ea8e0311e9bd373703	\N
s066347ea8f3e365a536c862d	1	o1-5e19e8b384	2,3	10.18	1	2026-12-23 07:19:49.379299+00	2026-12-23 07:19:49.379299+00	\N	\N	\N	\N
s066347ea8f3e365a536c862d	2	o2-274b196b36	0,3	11.66	1	2026-12-23 07:19:49.392594+00	2026-12-23 07:19:49.392594+00	\N	\N	\N	2026-12-23 07:19:49.48877+00
s066347ea8f3e365a536c862d	3	o3-88befbb521	0,1	9.74	1	2026-12-23 07:19:49.413843+00	2026-12-23 07:19:49.413843+00	\N	\N	\N	\N
s066347ea8f3e365a536c862d	4	o4-3bcfa4f8b1	2,3	10.219999999999999	1	2026-12-23 07:19:49.438136+00	2026-12-23 07:19:49.438136+00	\N	\N	\N	\N
s066347ea8f3e365a536c862d	5	o5-8bdfa45af3	0,3	10.16	1	2026-12-23 07:19:49.457615+00	2026-12-23 07:19:49.457615+00	\N	{"well": "A1"}	\N	\N
s066347ea8f3e365a536c862d	6	o6-a7dd0bebfc	0,3	11.32	1	2026-12-23 07:19:49.542482+00	2026-12-23 07:19:49.542482+00	\N	\N	r066347ea91f851a4db4570d3	\N
s066347ea92b447538b0c943c	1	o1-493ac20754	3	10.18	1	2026-12-23 07:19:49.596839+00	2026-12-23 07:19:49.596839+00	\N	\N	\N	\N
s066347ea92b447538b0c943c	2	o2-7037836439	0	11.66	1	2026-12-23 07:19:49.606068+00	2026-12-23 07:19:49.606068+00	\N	\N	\N	2026-12-23 07:19:49.67824+00
s066347ea92b447538b0c943c	3	o3-a908c2bf53	2	7.74	1	2026-12-23 07:19:49.625121+00	2026-12-23 07:19:49.625121+00	\N	\N	\N	\N
s066347ea92b447538b0c943c	4	o4-8815ff8879	1	9.219999999999999	1	2026-12-23 07:19:49.636286+00	2026-12-23 07:19:49.636286+00	\N	\N	\N	\N
s066347ea92b447538b0c943c	5	o5-057998ce79	0	10.16	1	2026-12-23 07:19:49.651077+00	2026-12-23 07:19:49.651077+00	\N	{"well": "A1"}	\N	\N
s066347ea92b447538b0c943c	6	o6-629ba74ac6	0	11.32	1	2026-12-23 07:19:49.717776+00	2026-12-23 07:19:49.717776+00	\N	\N	r066347ea94950c542260a68b	\N
s066347ea965635a26c3ec3fe	1	o1-3c90dfc030	3	10.18	1	2026-12-23 07:19:49.839186+00	2026-12-23 07:19:49.839186+00	\N	\N	\N	\N
s066347ea965635a26c3ec3fe	2	o2-d9ad19e5c4	0	11.66	1	2026-12-23 07:19:49.860734+00	2026-12-23 07:19:49.860734+00	\N	\N	\N	2026-12-23 07:19:49.947023+00
s066347ea965635a26c3ec3fe	3	o3-34cf9db787	2	7.74	1	2026-12-23 07:19:49.873724+00	2026-12-23 07:19:49.873724+00	\N	\N	\N	\N
s066347ea965635a26c3ec3fe	4	o4-e6f38c91ce	1	9.219999999999999	1	2026-12-23 07:19:49.89452+00	2026-12-23 07:19:49.89452+00	\N	\N	\N	\N
s066347ea965635a26c3ec3fe	5	o5-e564b42c21	1	9.16	1	2026-12-23 07:19:49.910312+00	2026-12-23 07:19:49.910312+00	\N	{"well": "A1"}	\N	\N
s066347ea965635a26c3ec3fe	6	o6-6302fada0d	0	11.32	1	2026-12-23 07:19:49.997969+00	2026-12-23 07:19:49.997969+00	\N	\N	r066347ea98c7fa3a6b7f6893	\N
s066347ea9aa8c64dd5303058	1	o1-c66f7f8e97	2	8.18	1	2026-12-23 07:19:50.118759+00	2026-12-23 07:19:50.118759+00	\N	\N	\N	\N
s066347ea9aa8c64dd5303058	2	o2-a613189610	3	12.66	1	2026-12-23 07:19:50.143932+00	2026-12-23 07:19:50.143932+00	\N	\N	\N	2026-12-23 07:19:50.246451+00
s066347ea9aa8c64dd5303058	3	o3-12b847fb80	2	8.74	1	2026-12-23 07:19:50.16187+00	2026-12-23 07:19:50.16187+00	\N	\N	\N	\N
s066347ea9aa8c64dd5303058	4	o4-9b6479fd2a	1	7.220000000000001	1	2026-12-23 07:19:50.1841+00	2026-12-23 07:19:50.1841+00	\N	\N	\N	\N
s066347ea9aa8c64dd5303058	5	o5-979194b835	3	11.16	1	2026-12-23 07:19:50.202982+00	2026-12-23 07:19:50.202982+00	\N	{"well": "A1"}	\N	\N
s066347ea9aa8c64dd5303058	6	o6-093a240e4d	3	12.32	1	2026-12-23 07:19:50.303436+00	2026-12-23 07:19:50.303436+00	\N	\N	r066347ea9d8608c53a8d5b56	\N
s066347ea9ee6c5c2a1fea107	1	o1-67108d63e9	1	9.18	1	2026-12-23 07:19:50.426824+00	2026-12-23 07:19:50.426824+00	\N	\N	\N	\N
s066347ea9ee6c5c2a1fea107	2	o2-ac7c10a36a	1	10.66	1	2026-12-23 07:19:50.473853+00	2026-12-23 07:19:50.473853+00	\N	\N	\N	2026-12-23 07:19:50.737477+00
s066347ea9ee6c5c2a1fea107	3	o3-cb481cc5fa	1	9.74	1	2026-12-23 07:19:50.537391+00	2026-12-23 07:19:50.537391+00	\N	\N	\N	\N
s066347ea9ee6c5c2a1fea107	4	o4-6f2aa58ff4	1	9.219999999999999	1	2026-12-23 07:19:50.58883+00	2026-12-23 07:19:50.58883+00	\N	\N	\N	\N
s066347ea9ee6c5c2a1fea107	5	o5-393b56722b	0	10.16	1	2026-12-23 07:19:50.665395+00	2026-12-23 07:19:50.665395+00	\N	{"well": "A1"}	\N	\N
s066347ea9ee6c5c2a1fea107	6	o6-934d2e45a9	0	11.32	1	2026-12-23 07:19:50.785951+00	2026-12-23 07:19:50.785951+00	\N	\N	r066347eaa4f352a0771b0974	\N
s066347eaa605fb9c0c25358f	1	o1-05913f9404	2	5.18	1	2026-12-23 07:19:50.872496+00	2026-12-23 07:19:50.872496+00	\N	\N	\N	\N
s066347eaa605fb9c0c25358f	2	o2-a250a4fde6	0	10.66	1	2026-12-23 07:19:50.894114+00	2026-12-23 07:19:50.894114+00	\N	\N	\N	2026-12-23 07:19:51.149828+00
s066347eaa605fb9c0c25358f	3	o3-92f5f7899c	1	10.74	1	2026-12-23 07:19:50.972657+00	2026-12-23 07:19:50.972657+00	\N	\N	\N	\N
s066347eaa605fb9c0c25358f	4	o4-7a43c92de9	0	9.219999999999999	1	2026-12-23 07:19:51.032661+00	2026-12-23 07:19:51.032661+00	\N	\N	\N	\N
s066347eaa605fb9c0c25358f	5	o5-7ad1e196d3	1	10.16	1	2026-12-23 07:19:51.102653+00	2026-12-23 07:19:51.102653+00	\N	{"well": "A1"}	\N	\N
s066347eaa605fb9c0c25358f	6	o6-3c0949ca4e	0	10.32	1	2026-12-23 07:19:51.214308+00	2026-12-23 07:19:51.214308+00	\N	\N	r066347eaab66feaf2c732786	\N
s066347eaaccebe57c7e91fe8	1	o1-502394555c	4	8.18	1	2026-12-23 07:19:51.31725+00	2026-12-23 07:19:51.31725+00	\N	\N	\N	\N
s066347eaaccebe57c7e91fe8	2	o2-febf8eb368	0,1,2	6.66	1	2026-12-23 07:19:51.3485+00	2026-12-23 07:19:51.3485+00	\N	\N	\N	2026-12-23 07:19:51.542886+00
s066347eaaccebe57c7e91fe8	3	o3-4090e41c6e	0,3,4	9.74	1	2026-12-23 07:19:51.415827+00	2026-12-23 07:19:51.415827+00	\N	\N	\N	\N
s066347eaaccebe57c7e91fe8	4	o4-8a5a215084	3	6.22	1	2026-12-23 07:19:51.452469+00	2026-12-23 07:19:51.452469+00	\N	\N	\N	\N
s066347eaaccebe57c7e91fe8	5	o5-0bc3218876	1,3,4	9.16	1	2026-12-23 07:19:51.501537+00	2026-12-23 07:19:51.501537+00	\N	{"well": "A1"}	\N	\N
s066347eaaccebe57c7e91fe8	6	o6-8e205f7d23	0,1,2	6.32	1	2026-12-23 07:19:51.641588+00	2026-12-23 07:19:51.641588+00	\N	\N	r066347eab1eedb7e1329dfb2	\N
s066347eab3c2569a09e5138d	1	o1-16ebf554e2	0	10.18	1	2026-12-23 07:19:51.768298+00	2026-12-23 07:19:51.768298+00	\N	\N	\N	\N
s066347eab3c2569a09e5138d	2	o2-832f3a3cd4	1	10.66	1	2026-12-23 07:19:51.78106+00	2026-12-23 07:19:51.78106+00	\N	\N	\N	2026-12-23 07:19:51.846771+00
s066347eab3c2569a09e5138d	3	o3-3b8f8a5bce	1	9.74	1	2026-12-23 07:19:51.796763+00	2026-12-23 07:19:51.796763+00	\N	\N	\N	\N
s066347eab3c2569a09e5138d	4	o4-41ed6eb047	0	10.219999999999999	1	2026-12-23 07:19:51.81243+00	2026-12-23 07:19:51.81243+00	\N	\N	\N	\N
s066347eab3c2569a09e5138d	5	o5-19b112f262	1	9.16	1	2026-12-23 07:19:51.824536+00	2026-12-23 07:19:51.824536+00	\N	{"well": "A1"}	\N	\N
s066347eab3c2569a09e5138d	6	o6-631041258e	1	10.32	1	2026-12-23 07:19:51.863487+00	2026-12-23 07:19:51.863487+00	\N	\N	r066347eab57f379f1723e77b	\N
\.
COPY public.nextmeasure_receipts (key, study_id, fingerprint, result, created_at) FROM stdin;
ce2dc4a3ede7b72c8f895587ab80abbc326fa8fc584c08206675e9c1202412f2	s066347ea72f23072f7986e28	5ab6440232084f9597398177a5a8dc5703b42f7dce41655da08d3f3b2eead136	{"first": 5, "count": 1, "tag": "e6028e22c2"}	2026-12-23 07:19:47.590075+00
b97fb8eb4f339dcee13aac857f021238ac06eb529e39ebcfb7961fdec00d502c	s066347ea7855c17cd107888c	dbc25ccb2be2e31903a5b9c81e3eb35ddc6790c3926f0f239053b872b070b6ff	{"first": 5, "count": 1, "tag": "21fcb516c1"}	2026-12-23 07:19:48.04548+00
10d726481b33fdd738dda2d75857e9aa935ae47b1d10fefac2bf17506b02c06f	s066347ea8072e3cc8b6b592b	2c4c273e610ecea47d1f03673690b66cd8ecf5ac39357238a6f7c3249780ff1a	{"first": 5, "count": 1, "tag": "4867e3a5bd"}	2026-12-23 07:19:48.506053+00
c1e6a3eb88540d49444fbe7c7387ac5a10026f4c2355e2d34ff26e4fcdc2dbf9	s066347ea8481b3229040ad36	be6a316c16fee65c1faaeb85a30312398c13e8b44ee2a099e44764ebdb6cf8e2	{"first": 5, "count": 1, "tag": "3aa81a8370"}	2026-12-23 07:19:48.764672+00
8ac2d6b9d4e1468509bcbe52061d8885fb4c01d93aee65af6c63a1084bf4202a	s066347ea88a968a809bc3ad2	25665d71f63295e70c117228538dc43f468c95ed34c9889772dd7a397e92d755	{"first": 5, "count": 1, "tag": "b3af38a77d"}	2026-12-23 07:19:49.005524+00
caaef3795c770ddaf54b192b6d44e8d3fdc747ba69666d790c0e9f28785af10a	s066347ea8ba041cded16ad54	785bb16b65cc3f0333c45c039ab19a5459726a546eacc36b463a3b57d8f2d53b	{"first": 5, "count": 1, "tag": "6dfcd94458"}	2026-12-23 07:19:49.213308+00
5d1e70eac1e9cc3a3178e41c21b68e0f393d2becaf8b112d34a04f5461b11937	s066347ea8f3e365a536c862d	b38bb6b527980e4b24fe6824f4201bafab4257f20278ae8548c94334dade0cfd	{"first": 5, "count": 1, "tag": "8bdfa45af3"}	2026-12-23 07:19:49.457844+00
048e122b6529b79ff49df764d58d022f63b7763448da040bfe44d71323311bd8	s066347ea92b447538b0c943c	5ab6440232084f9597398177a5a8dc5703b42f7dce41655da08d3f3b2eead136	{"first": 5, "count": 1, "tag": "057998ce79"}	2026-12-23 07:19:49.651426+00
2c5b2a6c82233482755b2a90e4958538a8df977378331c839e1437c0f8de14e6	s066347ea965635a26c3ec3fe	2c4c273e610ecea47d1f03673690b66cd8ecf5ac39357238a6f7c3249780ff1a	{"first": 5, "count": 1, "tag": "e564b42c21"}	2026-12-23 07:19:49.910669+00
d28dd863ed703946e1e036fe71cf2ef4280549b1bb0f00b1e6866605de285284	s066347ea9aa8c64dd5303058	25665d71f63295e70c117228538dc43f468c95ed34c9889772dd7a397e92d755	{"first": 5, "count": 1, "tag": "979194b835"}	2026-12-23 07:19:50.203421+00
9a57e95b84016399fd378c19ba85dcf2319f22d499374574ff9a2d70502ddac5	s066347ea9ee6c5c2a1fea107	5ab6440232084f9597398177a5a8dc5703b42f7dce41655da08d3f3b2eead136	{"first": 5, "count": 1, "tag": "393b56722b"}	2026-12-23 07:19:50.665776+00
2ab30a3c6875e983d2695a108da2c9ff0824f198383fc50a902d6663f68bf977	s066347eaa605fb9c0c25358f	785bb16b65cc3f0333c45c039ab19a5459726a546eacc36b463a3b57d8f2d53b	{"first": 5, "count": 1, "tag": "7ad1e196d3"}	2026-12-23 07:19:51.102971+00
46a911134d67d2da3b99a4994b4349d9bde8e07a9383b94190f1d391c6ed5450	s066347eaaccebe57c7e91fe8	8ac203b5281fbc350b3f1ff423f073fde7f48a9884a3a2e985dbb0769761d14b	{"first": 5, "count": 1, "tag": "0bc3218876"}	2026-12-23 07:19:51.501837+00
2224c97a61fc121ec2c1c6e67df2c8e1828df8f2c54ba4130bfd5dff04b336aa	s066347eab3c2569a09e5138d	2c4c273e610ecea47d1f03673690b66cd8ecf5ac39357238a6f7c3249780ff1a	{"first": 5, "count": 1, "tag": "19b112f262"}	2026-12-23 07:19:51.824816+00
\.
COPY public.nextmeasure_reservations (study_id, id, sequence, target, state, detail, created_at, expires_at) FROM stdin;
s066347ea72f23072f7986e28	r066347ea75c53c3bb7646be6	80000	1	answered	{"worker": "reader", "grounds": {"mean": 5.109999999999999, "sd": 0.7071067811865476, "knowledge_gradient": 1.948395666152658e-29, "log_knowledge_gradient": -66.10796139819044, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-23 07:19:47.678517+00	2999-01-01 00:00:00+00
s066347ea72f23072f7986e28	r066347ea75c5c132a206d84e	80001	1	released	{"worker": "reader", "grounds": {"mean": 5.109999999999999, "sd": 0.7071067811865476, "knowledge_gradient": 1.017043389304978e-55, "log_knowledge_gradient": -126.62528033449948, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-23 07:19:47.678517+00	2999-01-01 00:00:00+00
s066347ea72f23072f7986e28	r066347ea75c5ef467adb0531	80002	0	open	{"worker": "reader", "grounds": {"mean": 9.563076923076924, "sd": 0.5547001962252291, "knowledge_gradient": 1.2934959214319598e-63, "log_knowledge_gradient": -144.80551228911156, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-23 07:19:47.678517+00	2999-01-01 00:00:00+00
s066347ea7855c17cd107888c	r066347ea7e0fb3b17b913998	80000	9	answered	{"worker": "reader", "grounds": {"mean": 9.473720825861458, "sd": 2.1327938446920918, "knowledge_gradient": 0.15185360118433402, "log_knowledge_gradient": -1.8848383723660267, "policy": "kg_lookahead", "exact": false, "reason": "It is part of a start that covers every feature's levels evenly."}}	2026-12-23 07:19:48.221867+00	2999-01-01 00:00:00+00
s066347ea7855c17cd107888c	r066347ea7e10311740cf417b	80001	11	released	{"worker": "reader", "grounds": {"mean": 9.380476005674756, "sd": 1.9898092236541949, "knowledge_gradient": 0.16858360846160636, "log_knowledge_gradient": -1.780323459602104, "policy": "kg_lookahead", "exact": false, "reason": "It is part of a start that covers every feature's levels evenly."}}	2026-12-23 07:19:48.221867+00	2999-01-01 00:00:00+00
s066347ea7855c17cd107888c	r066347ea7e105bb31f41fd7d	80002	6	open	{"worker": "reader", "grounds": {"mean": 11.354527004819385, "sd": 1.7470037716046014, "knowledge_gradient": 0.3763136144420593, "log_knowledge_gradient": -0.9773324022815453, "policy": "kg_lookahead", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient, allowing for follow-up)."}}	2026-12-23 07:19:48.221867+00	2999-01-01 00:00:00+00
s066347ea8072e3cc8b6b592b	r066347ea8367337632768c30	80000	0	answered	{"worker": "reader", "grounds": {"mean": 9.12315789473684, "sd": 0.8111071056538127, "knowledge_gradient": 0.08686812813009075, "log_knowledge_gradient": -2.443364078886629, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-23 07:19:48.57195+00	2999-01-01 00:00:00+00
s066347ea8072e3cc8b6b592b	r066347ea83679425a3174bfa	80001	0	released	{"worker": "reader", "grounds": {"mean": 9.12315789473684, "sd": 0.8111071056538127, "knowledge_gradient": 0.03654477889160833, "log_knowledge_gradient": -3.3092169513729606, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-23 07:19:48.57195+00	2999-01-01 00:00:00+00
s066347ea8072e3cc8b6b592b	r066347ea8367b230e3630eb0	80002	0	open	{"worker": "reader", "grounds": {"mean": 9.12315789473684, "sd": 0.8111071056538127, "knowledge_gradient": 0.016706812798177217, "log_knowledge_gradient": -4.0919386907625555, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-23 07:19:48.57195+00	2999-01-01 00:00:00+00
s066347ea8481b3229040ad36	r066347ea871b530b436ef3d2	80000	1	answered	{"worker": "reader", "grounds": {"mean": 0.6, "sd": 0.2, "knowledge_gradient": 0.0, "log_knowledge_gradient": null, "policy": "kg_star", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient per measurement, over 2 repeats)."}}	2026-12-23 07:19:48.814671+00	2999-01-01 00:00:00+00
s066347ea8481b3229040ad36	r066347ea871ba00fa38c4170	80001	0	released	{"worker": "reader", "grounds": {"mean": 0.6666666666666666, "sd": 0.1781741612749496, "knowledge_gradient": 0.009523809523809526, "log_knowledge_gradient": -4.653960350157523, "policy": "kg_star", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-23 07:19:48.814671+00	2999-01-01 00:00:00+00
s066347ea8481b3229040ad36	r066347ea871bbd5c21dc3925	80002	1	open	{"worker": "reader", "grounds": {"mean": 0.6, "sd": 0.2, "knowledge_gradient": 0.0, "log_knowledge_gradient": null, "policy": "kg_star", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient per measurement, over 2 repeats); it is already reserved, so this is a deliberate replicate."}}	2026-12-23 07:19:48.814671+00	2999-01-01 00:00:00+00
s066347ea88a968a809bc3ad2	r066347ea8ac80a791ed7eae8	80000	3	answered	{"worker": "reader", "grounds": {"mean": 10.495384615384616, "sd": 1.6641005886756874, "knowledge_gradient": 0.31225405989100635, "log_knowledge_gradient": -1.1639381280081134, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-23 07:19:49.055489+00	2999-01-01 00:00:00+00
s066347ea88a968a809bc3ad2	r066347ea8ac878a31556ee77	80001	1	released	{"worker": "reader", "grounds": {"mean": 8.870000000000001, "sd": 1.4142135623730951, "knowledge_gradient": 0.21679575221758648, "log_knowledge_gradient": -1.5287996027009063, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-23 07:19:49.055489+00	2999-01-01 00:00:00+00
s066347ea88a968a809bc3ad2	r066347ea8ac89d3861bb0826	80002	2	open	{"worker": "reader", "grounds": {"mean": 8.622222222222222, "sd": 1.3333333333333333, "knowledge_gradient": 0.18763682592970246, "log_knowledge_gradient": -1.6732469614094503, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-23 07:19:49.055489+00	2999-01-01 00:00:00+00
s066347ea8ba041cded16ad54	r066347ea8e0311e9bd373703	80000	0	answered	{"worker": "reader", "grounds": {"mean": 9.879437148217635, "sd": 1.5893642751897787, "knowledge_gradient": 0.3222834233299405, "log_knowledge_gradient": -1.1323239239068301, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-23 07:19:49.267213+00	2999-01-01 00:00:00+00
s066347ea8ba041cded16ad54	r066347ea8e036c83e24b04f5	80001	0	released	{"worker": "reader", "grounds": {"mean": 9.879437148217635, "sd": 1.5893642751897787, "knowledge_gradient": 0.20856488023416447, "log_knowledge_gradient": -1.5675051099655049, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-23 07:19:49.267213+00	2999-01-01 00:00:00+00
s066347ea8ba041cded16ad54	r066347ea8e0388866a6ecb99	80002	1	open	{"worker": "reader", "grounds": {"mean": 9.844146341463414, "sd": 1.2217540369604958, "knowledge_gradient": 0.20638425648775302, "log_knowledge_gradient": -1.5780155249905683, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-23 07:19:49.267213+00	2999-01-01 00:00:00+00
s066347ea8f3e365a536c862d	r066347ea91f851a4db4570d3	80000	0,3	answered	{"worker": "reader", "grounds": {"mean": 9.890935251798561, "sd": 0.897638789092502, "knowledge_gradient": 0.133541252934693, "log_knowledge_gradient": -2.0133448381290564, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-23 07:19:49.5266+00	2999-01-01 00:00:00+00
s066347ea8f3e365a536c862d	r066347ea91f8bf6671c0a9be	80001	2,3	released	{"worker": "reader", "grounds": {"mean": 10.121342925659471, "sd": 0.6908098330363172, "knowledge_gradient": 0.0631756671635648, "log_knowledge_gradient": -2.7618360652006846, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-23 07:19:49.5266+00	2999-01-01 00:00:00+00
s066347ea8f3e365a536c862d	r066347ea91f8de590c21c821	80002	0,3	open	{"worker": "reader", "grounds": {"mean": 9.890935251798561, "sd": 0.897638789092502, "knowledge_gradient": 0.05750106137960184, "log_knowledge_gradient": -2.855951872573509, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-23 07:19:49.5266+00	2999-01-01 00:00:00+00
s066347ea92b447538b0c943c	r066347ea94950c542260a68b	80000	0	answered	{"worker": "reader", "grounds": {"mean": 10.16, "sd": 1.1476788168589096, "knowledge_gradient": 0.563926534206833, "log_knowledge_gradient": -0.5728312944669762, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-23 07:19:49.697799+00	2999-01-01 00:00:00+00
s066347ea92b447538b0c943c	r066347ea9495661772cfcc77	80001	3	released	{"worker": "reader", "grounds": {"mean": 10.18, "sd": 1.1476788168589096, "knowledge_gradient": 0.563926534206833, "log_knowledge_gradient": -0.5728312944669762, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-23 07:19:49.697799+00	2999-01-01 00:00:00+00
s066347ea92b447538b0c943c	r066347ea9495868fc5a09655	80002	3	open	{"worker": "reader", "grounds": {"mean": 10.18, "sd": 1.1476788168589096, "knowledge_gradient": 0.32145722029982843, "log_knowledge_gradient": -1.1348908069891226, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-23 07:19:49.697799+00	2999-01-01 00:00:00+00
s066347ea965635a26c3ec3fe	r066347ea98c7fa3a6b7f6893	80000	0	answered	{"worker": "reader", "grounds": {"mean": null, "sd": null, "knowledge_gradient": null, "log_knowledge_gradient": null, "policy": "kg", "exact": false, "reason": "It has no prior and no measurement yet, so it is measured first."}}	2026-12-23 07:19:49.97298+00	2999-01-01 00:00:00+00
s066347ea965635a26c3ec3fe	r066347ea98c85b7d0faabcc8	80001	0	released	{"worker": "reader", "grounds": {"mean": null, "sd": null, "knowledge_gradient": null, "log_knowledge_gradient": null, "policy": "kg", "exact": false, "reason": "It has no prior and too few measurements to estimate its own noise, so it is measured again; it is already reserved, so this is a deliberate replicate."}}	2026-12-23 07:19:49.97298+00	2999-01-01 00:00:00+00
s066347ea965635a26c3ec3fe	r066347ea98c87f7801f9b2e2	80002	3	open	{"worker": "reader", "grounds": {"mean": 10.18, "sd": 0.8682837477844823, "knowledge_gradient": 0.16341033304973754, "log_knowledge_gradient": -1.8114908607971656, "policy": "kg", "exact": false, "reason": "It has no prior and too few measurements to estimate its own noise, so it is measured again."}}	2026-12-23 07:19:49.97298+00	2999-01-01 00:00:00+00
s066347ea9aa8c64dd5303058	r066347ea9d8608c53a8d5b56	80000	3	answered	{"worker": "reader", "grounds": {"mean": 10.576846954998215, "sd": 1.5587829721209114, "knowledge_gradient": 0.2066838928886755, "log_knowledge_gradient": -1.5765647403976122, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-23 07:19:50.283778+00	2999-01-01 00:00:00+00
s066347ea9aa8c64dd5303058	r066347ea9d867c225eccd838	80001	2	released	{"worker": "reader", "grounds": {"mean": 8.793514566184713, "sd": 1.2277664552476866, "knowledge_gradient": 0.15285664251947081, "log_knowledge_gradient": -1.8782547738239623, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-23 07:19:50.283778+00	2999-01-01 00:00:00+00
s066347ea9aa8c64dd5303058	r066347ea9d86982c0af475ef	80002	1	open	{"worker": "reader", "grounds": {"mean": 8.482615577752307, "sd": 1.3478549853430486, "knowledge_gradient": 0.08809966270048919, "log_knowledge_gradient": -2.429286574645639, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-23 07:19:50.283778+00	2999-01-01 00:00:00+00
s066347ea9ee6c5c2a1fea107	r066347eaa4f352a0771b0974	80000	0	answered	{"worker": "reader", "grounds": {"mean": 9.924527377593098, "sd": 0.3420528272599591, "knowledge_gradient": 0.0005058617357388181, "log_knowledge_gradient": -7.5892471755442905, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-23 07:19:50.770511+00	2999-01-01 00:00:00+00
s066347ea9ee6c5c2a1fea107	r066347eaa4f3a524eb5c1f8e	80001	0	released	{"worker": "reader", "grounds": {"mean": 9.924527377593098, "sd": 0.3420528272599591, "knowledge_gradient": 4.151328537535167e-07, "log_knowledge_gradient": -14.69466723841969, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-23 07:19:50.770511+00	2999-01-01 00:00:00+00
s066347ea9ee6c5c2a1fea107	r066347eaa4f3c71fb7102920	80002	0	open	{"worker": "reader", "grounds": {"mean": 9.924527377593098, "sd": 0.3420528272599591, "knowledge_gradient": 3.3275321695881957e-11, "log_knowledge_gradient": -24.126205083899006, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-23 07:19:50.770511+00	2999-01-01 00:00:00+00
s066347eaa605fb9c0c25358f	r066347eaab66feaf2c732786	80000	0	answered	{"worker": "reader", "grounds": {"mean": 9.247353370828531, "sd": 0.532894322979022, "knowledge_gradient": 0.00011657092177924303, "log_knowledge_gradient": -9.057010699546915, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-23 07:19:51.193337+00	2999-01-01 00:00:00+00
s066347eaa605fb9c0c25358f	r066347eaab67bf6226ef2d1a	80001	0	released	{"worker": "reader", "grounds": {"mean": 9.247353370828531, "sd": 0.532894322979022, "knowledge_gradient": 2.9859448177654527e-09, "log_knowledge_gradient": -19.62934961831985, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-23 07:19:51.193337+00	2999-01-01 00:00:00+00
s066347eaa605fb9c0c25358f	r066347eaab67f3aedf60771f	80002	1	open	{"worker": "reader", "grounds": {"mean": 10.378171714154162, "sd": 0.37732582580265545, "knowledge_gradient": 2.5941708158177586e-09, "log_knowledge_gradient": -19.769998902866398, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-23 07:19:51.193337+00	2999-01-01 00:00:00+00
s066347eaaccebe57c7e91fe8	r066347eab1eedb7e1329dfb2	80000	0,1,2	answered	{"worker": "reader", "grounds": {"mean": 9.205444579505322, "sd": 1.9690751601242602, "knowledge_gradient": 0.5001802484587824, "log_knowledge_gradient": -0.692786748605782, "policy": "kg", "exact": false, "reason": "The prior is still being learned, so the portfolio least like those tried is measured first."}}	2026-12-23 07:19:51.621334+00	2999-01-01 00:00:00+00
s066347eaaccebe57c7e91fe8	r066347eab1ef433ae30d722e	80001	2,3,4	released	{"worker": "reader", "grounds": {"mean": 9.237158573805425, "sd": 1.5637793782864493, "knowledge_gradient": 0.42230479867347287, "log_knowledge_gradient": -0.8620279539207403, "policy": "kg", "exact": false, "reason": "The prior is still being learned, so the portfolio least like those tried is measured first."}}	2026-12-23 07:19:51.621334+00	2999-01-01 00:00:00+00
s066347eaaccebe57c7e91fe8	r066347eab1ef62c577ef2405	80002	1,2,4	open	{"worker": "reader", "grounds": {"mean": 9.500274046711166, "sd": 1.6960772737745413, "knowledge_gradient": 0.3566458391424996, "log_knowledge_gradient": -1.0310120368269162, "policy": "kg", "exact": false, "reason": "The prior is still being learned, so the portfolio least like those tried is measured first."}}	2026-12-23 07:19:51.621334+00	2999-01-01 00:00:00+00
s066347eab3c2569a09e5138d	r066347eab57f379f1723e77b	80000	1	answered	{"worker": "reader", "grounds": {"mean": 6.633333333333332, "sd": 0.5773502691896257, "knowledge_gradient": 5.796849291784216e-19, "log_knowledge_gradient": -41.9918022224894, "policy": "kg", "exact": true, "reason": "It best balances its own expected result with what it teaches for later trials (knowledge gradient)."}}	2026-12-23 07:19:51.854898+00	2999-01-01 00:00:00+00
s066347eab3c2569a09e5138d	r066347eab57fa26d6088f160	80001	1	released	{"worker": "reader", "grounds": {"mean": 6.633333333333332, "sd": 0.5773502691896257, "knowledge_gradient": 1.4164766463654422e-29, "log_knowledge_gradient": -66.42679514353294, "policy": "kg", "exact": true, "reason": "It best balances its own expected result with what it teaches for later trials (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-23 07:19:51.854898+00	2999-01-01 00:00:00+00
s066347eab3c2569a09e5138d	r066347eab57fcc5ad3034dd6	80002	1	open	{"worker": "reader", "grounds": {"mean": 6.633333333333332, "sd": 0.5773502691896257, "knowledge_gradient": 1.0790498073203335e-42, "log_knowledge_gradient": -96.63249305990877, "policy": "kg", "exact": true, "reason": "It best balances its own expected result with what it teaches for later trials (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-23 07:19:51.854898+00	2999-01-01 00:00:00+00
\.
COPY public.nextmeasure_retired (study_id, place) FROM stdin;
s066347ea72f23072f7986e28	2
s066347ea8481b3229040ad36	2
s066347ea92b447538b0c943c	4
s066347ea965635a26c3ec3fe	4
s066347eab3c2569a09e5138d	2
\.
COPY public.nextmeasure_schema_version (version_num) FROM stdin;
0003
\.
COPY public.nextmeasure_simulation_inputs (id, document, columns, covariance) FROM stdin;
\.
COPY public.nextmeasure_simulations (id, study_id, state, summary, replications_done, error, results, created_at, finished_at, due_at, holder, attempts, checkpoint) FROM stdin;
j066347eab65b550c8676dd36	s066347ea72f23072f7986e28	done	{"budget": 2, "replications": 10, "seed": 7, "revision": 12, "policies": ["kg", "explore"], "truths": "belief", "warnings": []}	10	\N	[{"policy": "kg", "label": "kg", "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0, "probability_correct_standard_error": 0.0, "chosen_value": 9.647849667014663, "distinct_targets": 2.0, "measurements": 2.0, "measurement_cost": 2.0, "differences": [{"against": "explore", "difference": 0.0, "standard_error": 0.0}], "curve": [{"measurements": 0, "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0}, {"measurements": 1, "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0}, {"measurements": 2, "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0}]}, {"policy": "explore", "label": "explore", "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0, "probability_correct_standard_error": 0.0, "chosen_value": 9.647849667014663, "distinct_targets": 1.6, "measurements": 2.0, "measurement_cost": 2.0, "differences": [{"against": "kg", "difference": 0.0, "standard_error": 0.0}], "curve": [{"measurements": 0, "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0}, {"measurements": 1, "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0}, {"measurements": 2, "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0}]}]	2026-12-23 07:19:51.91127+00	2026-12-23 07:20:05.266634+00	\N	\N	0	\N
\.
COPY public.nextmeasure_studies (id, created_at, settings, target_count, log_length, revision, entries_revision, retired_revision, reservations_revision, stamps, entries_stamp) FROM stdin;
s066347ea72f23072f7986e28	2026-12-23 07:19:47.493439+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":1.0,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	3	6	12	11	12	10	57d52d80a3f9a23d12fdf35be58d7e44d73340b65727d63878bc96eeb772e6028e22c2480ce996f30a372e7bf898f0b1a22c824f705eed5f12a7d5b7	f9a23d12fd
s066347ea7855c17cd107888c	2026-12-23 07:19:47.84661+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":"%","goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":null,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	12	6	10	1	0	10	1e76098758e76d36a588bde4e25d3bc7ab494bfc21fcb516c1d8b45925d5cc923f70971bd7e8f28a9cb3a3a3b47d194092ed	7d194092ed
s066347ea8072e3cc8b6b592b	2026-12-23 07:19:48.378354+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":1.0,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	3	6	10	1	0	10	36e246bb28f5262d4fe5af4441182969667b139d4867e3a5bdc46a26a3d745d3a176abbbd9882b66fa9b10537dc4459f2448	c4459f2448
s066347ea8481b3229040ad36	2026-12-23 07:19:48.644287+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"binary","noise_sd":null,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	3	6	12	11	12	10	be5b5535eb98dcca7c40bbdfd7a4321c38c3522c18ab6ad8678dbfd0b03e3aa81a8370c40780afaa92736f9d4036a462f98aa84b9d81f4d4235b935e	98dcca7c40
s066347ea88a968a809bc3ad2	2026-12-23 07:19:48.916596+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"graph","unit":"min","goal":"minimize","objective":"final","discount":null,"outcome":"numeric","noise_sd":2.0,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7,"source":"depot","destination":"site","directed":true}	4	6	10	1	0	10	b43f22c1500aa0a2e559ac7a071906866d14d10fb3af38a77d2f4c99f75587201e0c4a3e317cda9220d9add13998745395fb	98745395fb
s066347ea8ba041cded16ad54	2026-12-23 07:19:49.110861+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"portfolio","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":2.0,"noise_model":"shared","prior":{"mean":10.0,"sd":3.0},"measurement_cost":null,"seed":7}	3	6	10	1	0	10	bae613b36a19eaba20f308afa22940d4476365f36dfcd94458c788551776025fdf8f06c747d89403c5c69eb4fa3200413f6f	3200413f6f
s066347ea8f3e365a536c862d	2026-12-23 07:19:49.347912+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"portfolio","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":1.0,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7,"size":2,"max_price":9.0}	4	6	10	1	0	10	6d86428edba7dd0bebfc853a895bc27bbf853a358bdfa45af33bcfa4f8b188befbb521274b196b365e19e8b384bcb9d96ce9	bcb9d96ce9
s066347ea92b447538b0c943c	2026-12-23 07:19:49.574738+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":null,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	5	6	12	11	12	10	4db772e82bc5d5ea543ddcf3bb9dbd629ba74ac6081aa1f1cb2b726c0e1e057998ce798815ff8879a908c2bf537037836439493ac20754279a8a9132	c5d5ea543d
s066347ea965635a26c3ec3fe	2026-12-23 07:19:49.812802+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":null,"noise_model":"per_target","prior":null,"measurement_cost":null,"seed":7}	5	6	12	11	12	10	9869585e432840fa1d98fed0fe995b6302fada0dc900e31a5a3691a79c17e564b42c21e6f38c91ce34cf9db787d9ad19e5c43c90dfc030c61e0f8866	2840fa1d98
s066347ea9aa8c64dd5303058	2026-12-23 07:19:50.096082+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"graph","unit":"min","goal":"minimize","objective":"final","discount":null,"outcome":"numeric","noise_sd":null,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7,"source":"depot","destination":"site","directed":false}	4	6	10	1	0	10	6a25884a1a093a240e4d354378ce620a977ecfae979194b8359b6479fd2a12b847fb80a613189610c66f7f8e97ff1d87ec00	ff1d87ec00
s066347ea9ee6c5c2a1fea107	2026-12-23 07:19:50.374101+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":null,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	3	6	10	1	0	10	b8fa4c2219934d2e45a90e5b10f098a0df3ecc31393b56722b6f2aa58ff4cb481cc5faac7c10a36a67108d63e9eb35e2a8bb	eb35e2a8bb
s066347eaa605fb9c0c25358f	2026-12-23 07:19:50.840838+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"portfolio","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":null,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	3	6	10	1	0	10	de1b930f683c0949ca4e91647337a55a932116e87ad1e196d37a43c92de992f5f7899ca250a4fde605913f94043ac901dc6f	3ac901dc6f
s066347eaaccebe57c7e91fe8	2026-12-23 07:19:51.28545+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"portfolio","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":null,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7,"size":{"min":1,"max":3}}	5	6	10	1	0	10	69c25aaf048e205f7d231d810df883de25d246cb0bc32188768a5a2150844090e41c6efebf8eb368502394555c859a150141	859a150141
s066347eab3c2569a09e5138d	2026-12-23 07:19:51.741025+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":null,"goal":"minimize","objective":"cumulative","discount":null,"outcome":"numeric","noise_sd":1.0,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	3	6	12	11	12	10	a08692a4b7563359e850a415c304c3631041258e0887c2050577aac8efbf19b112f26241ed6eb0473b8f8a5bce832f3a3cd416ebf554e2b7d1948ed2	563359e850
\.
COPY public.nextmeasure_tallies (study_id, target, revision, measurements, exact_count, unstated_count, unstated_readings, total, stated_precision, stated_mean, exact_value, unstated_mean, unstated_spread) FROM stdin;
s066347ea72f23072f7986e28	0	6	3	0	0	0	31.080000000000002	3	10.36	0	0	0
s066347ea72f23072f7986e28	1	9	2	0	0	0	19.54	2	9.77	0	0	0
s066347ea7855c17cd107888c	0	4	1	0	1	1	6.74	0	0	0	6.74	0
s066347ea7855c17cd107888c	2	5	1	0	1	1	11.219999999999999	0	0	0	11.219999999999999	0
s066347ea7855c17cd107888c	4	6	1	0	1	1	11.16	0	0	0	11.16	0
s066347ea7855c17cd107888c	7	2	1	0	1	1	10.18	0	0	0	10.18	0
s066347ea7855c17cd107888c	9	9	1	0	1	1	7.32	0	0	0	7.32	0
s066347ea8072e3cc8b6b592b	0	9	2	0	0	0	22.060000000000002	2	11.030000000000001	0	0	0
s066347ea8072e3cc8b6b592b	1	6	3	0	0	0	27.56	3	9.186666666666666	0	0	0
s066347ea8481b3229040ad36	0	7	4	0	4	4	3	0	0	0	0.75	0.75
s066347ea8481b3229040ad36	1	9	1	0	1	1	0	0	0	0	0	0
s066347ea88a968a809bc3ad2	1	4	1	0	0	0	-7.74	0.25	-7.74	0	0	0
s066347ea88a968a809bc3ad2	2	5	2	0	0	0	-16.4	0.5	-8.2	0	0	0
s066347ea88a968a809bc3ad2	3	9	2	0	0	0	-23.48	0.5	-11.74	0	0	0
s066347ea8ba041cded16ad54	0	9	2	0	0	0	19.54	0.5	9.77	0	0	0
s066347ea8ba041cded16ad54	1	6	2	0	0	0	20.9	0.5	10.45	0	0	0
s066347ea8ba041cded16ad54	2	2	1	0	0	0	5.18	0.25	5.18	0	0	0
s066347ea8f3e365a536c862d	0,1	4	1	0	0	0	9.74	1	9.74	0	0	0
s066347ea8f3e365a536c862d	0,3	9	2	0	0	0	21.48	2	10.74	0	0	0
s066347ea8f3e365a536c862d	2,3	5	2	0	0	0	20.4	2	10.2	0	0	0
s066347ea92b447538b0c943c	0	9	2	0	2	2	21.48	0	0	0	10.74	0.6728000000000002
s066347ea92b447538b0c943c	1	5	1	0	1	1	9.219999999999999	0	0	0	9.219999999999999	0
s066347ea92b447538b0c943c	2	4	1	0	1	1	7.74	0	0	0	7.74	0
s066347ea92b447538b0c943c	3	2	1	0	1	1	10.18	0	0	0	10.18	0
s066347ea965635a26c3ec3fe	0	9	1	0	1	1	11.32	0	0	0	11.32	0
s066347ea965635a26c3ec3fe	1	6	2	0	2	2	18.38	0	0	0	9.19	0.0017999999999999232
s066347ea965635a26c3ec3fe	2	4	1	0	1	1	7.74	0	0	0	7.74	0
s066347ea965635a26c3ec3fe	3	2	1	0	1	1	10.18	0	0	0	10.18	0
s066347ea9aa8c64dd5303058	1	5	1	0	1	1	-7.220000000000001	0	0	0	-7.220000000000001	0
s066347ea9aa8c64dd5303058	2	4	2	0	2	2	-16.92	0	0	0	-8.46	0.15680000000000027
s066347ea9aa8c64dd5303058	3	9	2	0	2	2	-23.48	0	0	0	-11.74	0.6728000000000002
s066347ea9ee6c5c2a1fea107	0	9	2	0	2	2	21.48	0	0	0	10.74	0.6728000000000002
s066347ea9ee6c5c2a1fea107	1	7	3	0	3	3	28.14	0	0	0	9.38	0.1952000000000009
s066347eaa605fb9c0c25358f	0	9	2	0	2	2	19.54	0	0	0	9.77	0.6050000000000015
s066347eaa605fb9c0c25358f	1	6	2	0	2	2	20.9	0	0	0	10.45	0.16820000000000004
s066347eaa605fb9c0c25358f	2	2	1	0	1	1	5.18	0	0	0	5.18	0
s066347eaaccebe57c7e91fe8	0,1,2	9	1	0	1	1	6.32	0	0	0	6.32	0
s066347eaaccebe57c7e91fe8	0,3,4	4	1	0	1	1	9.74	0	0	0	9.74	0
s066347eaaccebe57c7e91fe8	1,3,4	6	1	0	1	1	9.16	0	0	0	9.16	0
s066347eaaccebe57c7e91fe8	3	5	1	0	1	1	6.22	0	0	0	6.22	0
s066347eaaccebe57c7e91fe8	4	2	1	0	1	1	8.18	0	0	0	8.18	0
s066347eab3c2569a09e5138d	0	5	2	0	0	0	-20.4	2	-10.2	0	0	0
s066347eab3c2569a09e5138d	1	9	3	0	0	0	-29.22	3	-9.739999999999998	0	0	0
\.
COPY public.nextmeasure_tokens (id, study_id, role, name, secret_hash, created_at) FROM stdin;
t066347ea77ed763e82f8df9d	s066347ea72f23072f7986e28	measure	"reader"	d138458f54711bd1c2706e24785a42c8b692425988cb2ee7517e139b591d5ed0	2026-12-23 07:19:47.819962+00
t066347ea7feff44052d5d899	s066347ea7855c17cd107888c	measure	"reader"	3c2abd4d2e76f775c62342f4afedee9819bacced0d611b666a793fca71cd443c	2026-12-23 07:19:48.344876+00
t066347ea84419bbd1e4b0e79	s066347ea8072e3cc8b6b592b	measure	"reader"	566bf05a74b13b1252fc205d1f8efb78f3d44834711d7f2e5c19624b71448238	2026-12-23 07:19:48.627913+00
t066347ea886a46e69ac52c40	s066347ea8481b3229040ad36	measure	"reader"	1841b63cbee84ddbeb4adccdaba99419419d4343d2bf341891891b476b04ec8c	2026-12-23 07:19:48.900505+00
t066347ea8b74458cf33d538a	s066347ea88a968a809bc3ad2	measure	"reader"	8bf7f463f05a11e09eb0c0cee3fa4875831dc770b50d48c05f2df35027a19bc7	2026-12-23 07:19:49.099633+00
t066347ea8f038a900976b98c	s066347ea8ba041cded16ad54	measure	"reader"	d14d42df50c026ba6fd7f53d8007fc2979560b8e099b97d5e262bf1e901325ef	2026-12-23 07:19:49.332919+00
t066347ea9293987b9081e3ab	s066347ea8f3e365a536c862d	measure	"reader"	e49fef83c5871c2cb23c1f3e2ab0b30a1a7f534e2f7a5d4d032b03c3394bca63	2026-12-23 07:19:49.566402+00
t066347ea9629d5b63fc487db	s066347ea92b447538b0c943c	measure	"reader"	6ab276a1a687fa5171c9b782d4dc62c2122b3e8a54fcd5165d819012331c5f71	2026-12-23 07:19:49.801476+00
t066347ea9a67656a2f8fc2eb	s066347ea965635a26c3ec3fe	measure	"reader"	20ab5a7bc7ba4e03dd4c04e166d719cd40b02d5815afb3f372e3848a84b9c9d5	2026-12-23 07:19:50.079372+00
t066347ea9e89b0c2829ea6e0	s066347ea9aa8c64dd5303058	measure	"reader"	59ecce05666856ac45911ca1b3a6437d00899f758c1b6cc2bf0ef89e7125450c	2026-12-23 07:19:50.350302+00
t066347eaa5d2c9212c6e83f8	s066347ea9ee6c5c2a1fea107	measure	"reader"	9d519eb8f84a89424e74251887b981b47f79a4c074c75f8f969241a6154852a5	2026-12-23 07:19:50.827766+00
t066347eaac999bee6c729c3b	s066347eaa605fb9c0c25358f	measure	"reader"	896450639e887a6ed9b17db87bc555828fe8f231bf10ddef42bf1074c315fcca	2026-12-23 07:19:51.271879+00
t066347eab3821d7641a97710	s066347eaaccebe57c7e91fe8	measure	"reader"	54b527c2e12a74d15fbdd5993996393919a860aa45e65cb375acfa039aaee823	2026-12-23 07:19:51.724616+00
t066347eab6325755a7fe7b46	s066347eab3c2569a09e5138d	measure	"reader"	b47e3b724437c71383ef417b2fe6592bcf06adabae7cc870856a89dbf2788392	2026-12-23 07:19:51.900808+00
\.
ALTER TABLE ONLY public.nextmeasure_entries
    ADD CONSTRAINT nextmeasure_entries_pkey PRIMARY KEY (study_id);
ALTER TABLE ONLY public.nextmeasure_observations
    ADD CONSTRAINT nextmeasure_observations_pkey PRIMARY KEY (study_id, sequence);
ALTER TABLE ONLY public.nextmeasure_receipts
    ADD CONSTRAINT nextmeasure_receipts_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.nextmeasure_reservations
    ADD CONSTRAINT nextmeasure_reservations_pkey PRIMARY KEY (study_id, id);
ALTER TABLE ONLY public.nextmeasure_retired
    ADD CONSTRAINT nextmeasure_retired_pkey PRIMARY KEY (study_id, place);
ALTER TABLE ONLY public.nextmeasure_schema_version
    ADD CONSTRAINT nextmeasure_schema_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.nextmeasure_simulation_inputs
    ADD CONSTRAINT nextmeasure_simulation_inputs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.nextmeasure_simulations
    ADD CONSTRAINT nextmeasure_simulations_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.nextmeasure_studies
    ADD CONSTRAINT nextmeasure_studies_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.nextmeasure_tallies
    ADD CONSTRAINT nextmeasure_tallies_pkey PRIMARY KEY (study_id, target);
ALTER TABLE ONLY public.nextmeasure_tokens
    ADD CONSTRAINT nextmeasure_tokens_pkey PRIMARY KEY (id);
CREATE INDEX nextmeasure_receipts_study ON public.nextmeasure_receipts USING btree (study_id);
CREATE INDEX nextmeasure_reservations_open ON public.nextmeasure_reservations USING btree (study_id, state, expires_at);
CREATE INDEX nextmeasure_simulations_due ON public.nextmeasure_simulations USING btree (due_at);
CREATE INDEX nextmeasure_simulations_study ON public.nextmeasure_simulations USING btree (study_id);
CREATE INDEX nextmeasure_tokens_study ON public.nextmeasure_tokens USING btree (study_id);
ALTER TABLE ONLY public.nextmeasure_entries
    ADD CONSTRAINT nextmeasure_entries_study_id_fkey FOREIGN KEY (study_id) REFERENCES public.nextmeasure_studies(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.nextmeasure_observations
    ADD CONSTRAINT nextmeasure_observations_study_id_fkey FOREIGN KEY (study_id) REFERENCES public.nextmeasure_studies(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.nextmeasure_receipts
    ADD CONSTRAINT nextmeasure_receipts_study_id_fkey FOREIGN KEY (study_id) REFERENCES public.nextmeasure_studies(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.nextmeasure_reservations
    ADD CONSTRAINT nextmeasure_reservations_study_id_fkey FOREIGN KEY (study_id) REFERENCES public.nextmeasure_studies(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.nextmeasure_retired
    ADD CONSTRAINT nextmeasure_retired_study_id_fkey FOREIGN KEY (study_id) REFERENCES public.nextmeasure_studies(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.nextmeasure_simulation_inputs
    ADD CONSTRAINT nextmeasure_simulation_inputs_id_fkey FOREIGN KEY (id) REFERENCES public.nextmeasure_simulations(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.nextmeasure_simulations
    ADD CONSTRAINT nextmeasure_simulations_study_id_fkey FOREIGN KEY (study_id) REFERENCES public.nextmeasure_studies(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.nextmeasure_tallies
    ADD CONSTRAINT nextmeasure_tallies_study_id_fkey FOREIGN KEY (study_id) REFERENCES public.nextmeasure_studies(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.nextmeasure_tokens
    ADD CONSTRAINT nextmeasure_tokens_study_id_fkey FOREIGN KEY (study_id) REFERENCES public.nextmeasure_studies(id) ON DELETE CASCADE;
