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
    reservations_revision bigint NOT NULL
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
s0663278b6389616d728ec084	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a332c22636f6c756d6e73223a7b226d65616e223a5b302e302c312e302c302e305d2c227364223a5b322e302c312e302c322e305d2c226964223a5b2241222c2242222c2272657469726564225d7d2c226665617475726573223a7b7d7d	\N	\N
s0663278b6521f139c640d40b	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a31322c22636f6c756d6e73223a7b7d2c226665617475726573223a7b22736f6c76656e74223a5b227761746572222c227761746572222c227761746572222c227761746572222c22657468616e6f6c222c22657468616e6f6c222c22657468616e6f6c222c22657468616e6f6c222c22746f6c75656e65222c22746f6c75656e65222c22746f6c75656e65222c22746f6c75656e65225d2c2274656d7065726174757265223a5b32302c34302c36302c38302c32302c34302c36302c38302c32302c34302c36302c38305d7d7d	\N	\N
s0663278b66dc6d99872f4387	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a332c22636f6c756d6e73223a7b226d65616e223a5b302e302c302e352c312e305d2c226964223a5b2241222c2242222c2243225d7d2c226665617475726573223a7b7d7d	\N	\\x00000000000010400000000000000840000000000000000000000000000008400000000000001040000000000000000000000000000000000000000000000000000000000000f03f
s0663278b67e12bfcdb99fad5	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a332c22636f6c756d6e73223a7b22616c706861223a5b6e756c6c2c332e302c6e756c6c5d2c2262657461223a5b6e756c6c2c322e302c6e756c6c5d2c226964223a5b2241222c2242222c2272657469726564225d7d2c226665617475726573223a7b7d7d	\N	\N
s0663278b68ffde65d51a1878	\\x7b226e616d65223a226564676573222c2273697a65223a342c22636f6c756d6e73223a7b226d65616e223a5b31302e302c31302e302c31322e302c392e305d2c227364223a5b312e302c322e302c342e302c332e305d2c2266726f6d223a5b226465706f74222c22627269646765222c226465706f74222c2270617373225d2c22746f223a5b22627269646765222c2273697465222c2270617373222c2273697465225d7d2c226665617475726573223a7b7d7d	\N	\N
s0663278b69f7d3ac5bfbed7a	\\x7b226e616d65223a22706f7274666f6c696f73222c2273697a65223a332c22636f6c756d6e73223a7b226974656d73223a5b5b22726f6f66222c2277696e646f7773225d2c5b22726f6f66222c22626f696c6572225d2c5b2277616c6c73222c22626f696c6572225d5d7d2c226665617475726573223a7b7d7d	\N	\N
s0663278b6b3325b43cd298ce	\\x7b226e616d65223a226974656d73222c2273697a65223a342c22636f6c756d6e73223a7b226d65616e223a5b342e302c332e302c352e302c322e305d2c227072696365223a5b352e302c342e302c362e302c332e305d2c227364223a5b322e302c312e302c332e302c322e305d2c226964223a5b22726f6f66222c2277696e646f7773222c22626f696c6572222c2277616c6c73225d7d2c226665617475726573223a7b7d7d	\N	\N
s0663278b6c677d0fb985ffee	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a352c22636f6c756d6e73223a7b226964223a5b2241222c2242222c2243222c2244222c2272657469726564225d7d2c226665617475726573223a7b7d7d	\N	\N
s0663278b6d5242d3fdd2187d	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a352c22636f6c756d6e73223a7b226964223a5b2241222c2242222c2243222c2244222c2272657469726564225d7d2c226665617475726573223a7b7d7d	\N	\N
s0663278b6e40b8cb14ec3906	\\x7b226e616d65223a226564676573222c2273697a65223a342c22636f6c756d6e73223a7b226d65616e223a5b31302e302c31302e302c31322e302c392e305d2c227364223a5b312e302c322e302c342e302c332e305d2c2266726f6d223a5b226465706f74222c22627269646765222c226465706f74222c2270617373225d2c22746f223a5b22627269646765222c2273697465222c2270617373222c2273697465225d7d2c226665617475726573223a7b7d7d	\N	\N
s0663278b6f0cadb44a4a7725	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a332c22636f6c756d6e73223a7b226d65616e223a5b302e302c302e352c312e305d2c226964223a5b2241222c2242222c2243225d7d2c226665617475726573223a7b7d7d	\N	\\x00000000000010400000000000000840000000000000000000000000000008400000000000001040000000000000000000000000000000000000000000000000000000000000f03f
s0663278b703013e1cc7cfe1b	\\x7b226e616d65223a22706f7274666f6c696f73222c2273697a65223a332c22636f6c756d6e73223a7b226974656d73223a5b5b22726f6f66222c2277696e646f7773225d2c5b22726f6f66222c22626f696c6572225d2c5b2277616c6c73222c22626f696c6572225d5d7d2c226665617475726573223a7b7d7d	\N	\N
s0663278b717811158f225e67	\\x7b226e616d65223a226974656d73222c2273697a65223a352c22636f6c756d6e73223a7b226964223a5b2261222c2262222c2263222c2264222c2265225d7d2c226665617475726573223a7b7d7d	\N	\N
s0663278b72d75dd013726fd6	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a332c22636f6c756d6e73223a7b226d65616e223a5b302e302c312e302c302e305d2c227364223a5b322e302c312e302c322e305d2c226964223a5b2241222c2242222c2272657469726564225d7d2c226665617475726573223a7b7d7d	\N	\N
\.
COPY public.nextmeasure_observations (study_id, sequence, id, target, value, replicates, observed_at, recorded_at, noise_sd, metadata, reservation_id, retracted_at) FROM stdin;
s0663278b6389616d728ec084	1	o1-af8966a1c2	0	10.18	1	2026-12-21 16:42:33.712953+00	2026-12-21 16:42:33.712953+00	\N	\N	\N	\N
s0663278b6389616d728ec084	2	o2-b5fbc52efb	1	10.66	1	2026-12-21 16:42:33.723662+00	2026-12-21 16:42:33.723662+00	\N	\N	\N	2026-12-21 16:42:33.754084+00
s0663278b6389616d728ec084	3	o3-1fcb4669f2	0	10.74	1	2026-12-21 16:42:33.728986+00	2026-12-21 16:42:33.728986+00	\N	\N	\N	\N
s0663278b6389616d728ec084	4	o4-8e11a3059f	1	9.219999999999999	1	2026-12-21 16:42:33.734264+00	2026-12-21 16:42:33.734264+00	\N	\N	\N	\N
s0663278b6389616d728ec084	5	o5-38d15feefd	0	10.16	1	2026-12-21 16:42:33.739094+00	2026-12-21 16:42:33.739094+00	\N	{"well": "A1"}	\N	\N
s0663278b6389616d728ec084	6	o6-8c7cbe15b7	1	10.32	1	2026-12-21 16:42:33.771421+00	2026-12-21 16:42:33.771421+00	\N	\N	r0663278b649474b563e2a3e3	\N
s0663278b6521f139c640d40b	1	o1-ec0ec66eef	7	10.18	1	2026-12-21 16:42:33.808179+00	2026-12-21 16:42:33.808179+00	\N	\N	\N	\N
s0663278b6521f139c640d40b	2	o2-ad395a8895	9	7.66	1	2026-12-21 16:42:33.820595+00	2026-12-21 16:42:33.820595+00	\N	\N	\N	2026-12-21 16:42:33.868561+00
s0663278b6521f139c640d40b	3	o3-1dcb686a02	0	6.74	1	2026-12-21 16:42:33.830373+00	2026-12-21 16:42:33.830373+00	\N	\N	\N	\N
s0663278b6521f139c640d40b	4	o4-a8b6f7d53f	2	11.219999999999999	1	2026-12-21 16:42:33.842774+00	2026-12-21 16:42:33.842774+00	\N	\N	\N	\N
s0663278b6521f139c640d40b	5	o5-7548c62433	4	11.16	1	2026-12-21 16:42:33.852994+00	2026-12-21 16:42:33.852994+00	\N	{"well": "A1"}	\N	\N
s0663278b6521f139c640d40b	6	o6-9b6f279593	9	7.32	1	2026-12-21 16:42:33.891128+00	2026-12-21 16:42:33.891128+00	\N	\N	r0663278b66700ba6a844b956	\N
s0663278b66dc6d99872f4387	1	o1-c649eb3c94	1	9.18	1	2026-12-21 16:42:33.920821+00	2026-12-21 16:42:33.920821+00	\N	\N	\N	\N
s0663278b66dc6d99872f4387	2	o2-e1255ee00c	0	11.66	1	2026-12-21 16:42:33.926398+00	2026-12-21 16:42:33.926398+00	\N	\N	\N	2026-12-21 16:42:33.950665+00
s0663278b66dc6d99872f4387	3	o3-1163648fbc	0	10.74	1	2026-12-21 16:42:33.931111+00	2026-12-21 16:42:33.931111+00	\N	\N	\N	\N
s0663278b66dc6d99872f4387	4	o4-a07e8578d7	1	9.219999999999999	1	2026-12-21 16:42:33.936041+00	2026-12-21 16:42:33.936041+00	\N	\N	\N	\N
s0663278b66dc6d99872f4387	5	o5-f38d4e44b1	1	9.16	1	2026-12-21 16:42:33.94076+00	2026-12-21 16:42:33.94076+00	\N	{"well": "A1"}	\N	\N
s0663278b66dc6d99872f4387	6	o6-d31f29a993	0	11.32	1	2026-12-21 16:42:33.964849+00	2026-12-21 16:42:33.964849+00	\N	\N	r0663278b679299e963bb6d39	\N
s0663278b67e12bfcdb99fad5	1	o1-a01cdff73b	0	1	1	2026-12-21 16:42:33.986469+00	2026-12-21 16:42:33.986469+00	\N	\N	\N	\N
s0663278b67e12bfcdb99fad5	2	o2-2866aaf96c	0	1	1	2026-12-21 16:42:33.990954+00	2026-12-21 16:42:33.990954+00	\N	\N	\N	2026-12-21 16:42:34.01179+00
s0663278b67e12bfcdb99fad5	3	o3-0c35f60bf6	0	1	1	2026-12-21 16:42:33.995107+00	2026-12-21 16:42:33.995107+00	\N	\N	\N	\N
s0663278b67e12bfcdb99fad5	4	o4-3f516259bf	0	1	1	2026-12-21 16:42:33.999451+00	2026-12-21 16:42:33.999451+00	\N	\N	\N	\N
s0663278b67e12bfcdb99fad5	5	o5-a455cdb6eb	0	0	1	2026-12-21 16:42:34.003654+00	2026-12-21 16:42:34.003654+00	\N	{"well": "A1"}	\N	\N
s0663278b67e12bfcdb99fad5	6	o6-e9c79e9048	1	0	1	2026-12-21 16:42:34.023247+00	2026-12-21 16:42:34.023247+00	\N	\N	r0663278b68796464f47f980d	\N
s0663278b68ffde65d51a1878	1	o1-195545c788	2	8.18	1	2026-12-21 16:42:34.060747+00	2026-12-21 16:42:34.060747+00	\N	\N	\N	\N
s0663278b68ffde65d51a1878	2	o2-3099630699	3	12.66	1	2026-12-21 16:42:34.067843+00	2026-12-21 16:42:34.067843+00	\N	\N	\N	2026-12-21 16:42:34.090637+00
s0663278b68ffde65d51a1878	3	o3-d97bacb53e	1	7.74	1	2026-12-21 16:42:34.072711+00	2026-12-21 16:42:34.072711+00	\N	\N	\N	\N
s0663278b68ffde65d51a1878	4	o4-365901b584	2	8.22	1	2026-12-21 16:42:34.077332+00	2026-12-21 16:42:34.077332+00	\N	\N	\N	\N
s0663278b68ffde65d51a1878	5	o5-e89764e4a7	3	11.16	1	2026-12-21 16:42:34.081586+00	2026-12-21 16:42:34.081586+00	\N	{"well": "A1"}	\N	\N
s0663278b68ffde65d51a1878	6	o6-8ccc38fba1	3	12.32	1	2026-12-21 16:42:34.102694+00	2026-12-21 16:42:34.102694+00	\N	\N	r0663278b69ae7c9bf1b6d392	\N
s0663278b69f7d3ac5bfbed7a	1	o1-662e1388bb	2	5.18	1	2026-12-21 16:42:34.124407+00	2026-12-21 16:42:34.124407+00	\N	\N	\N	\N
s0663278b69f7d3ac5bfbed7a	2	o2-874b71ce45	0	10.66	1	2026-12-21 16:42:34.129802+00	2026-12-21 16:42:34.129802+00	\N	\N	\N	2026-12-21 16:42:34.15387+00
s0663278b69f7d3ac5bfbed7a	3	o3-ef9b450cd1	1	10.74	1	2026-12-21 16:42:34.135144+00	2026-12-21 16:42:34.135144+00	\N	\N	\N	\N
s0663278b69f7d3ac5bfbed7a	4	o4-31ca28a3a3	0	9.219999999999999	1	2026-12-21 16:42:34.140222+00	2026-12-21 16:42:34.140222+00	\N	\N	\N	\N
s0663278b69f7d3ac5bfbed7a	5	o5-61e2a1d6b7	1	10.16	1	2026-12-21 16:42:34.145064+00	2026-12-21 16:42:34.145064+00	\N	{"well": "A1"}	\N	\N
s0663278b69f7d3ac5bfbed7a	6	o6-771936062a	0	10.32	1	2026-12-21 16:42:34.167426+00	2026-12-21 16:42:34.167426+00	\N	\N	r0663278b6aac1ddba1de7c54	\N
s0663278b6b3325b43cd298ce	1	o1-71f298adc2	2,3	10.18	1	2026-12-21 16:42:34.218983+00	2026-12-21 16:42:34.218983+00	\N	\N	\N	\N
s0663278b6b3325b43cd298ce	2	o2-05fdc52763	0,3	11.66	1	2026-12-21 16:42:34.225502+00	2026-12-21 16:42:34.225502+00	\N	\N	\N	2026-12-21 16:42:34.250177+00
s0663278b6b3325b43cd298ce	3	o3-e22d415bff	0,1	9.74	1	2026-12-21 16:42:34.23115+00	2026-12-21 16:42:34.23115+00	\N	\N	\N	\N
s0663278b6b3325b43cd298ce	4	o4-da49ae1d69	2,3	10.219999999999999	1	2026-12-21 16:42:34.236645+00	2026-12-21 16:42:34.236645+00	\N	\N	\N	\N
s0663278b6b3325b43cd298ce	5	o5-983226224b	0,3	10.16	1	2026-12-21 16:42:34.241359+00	2026-12-21 16:42:34.241359+00	\N	{"well": "A1"}	\N	\N
s0663278b6b3325b43cd298ce	6	o6-dbfee7f24f	0,3	11.32	1	2026-12-21 16:42:34.263121+00	2026-12-21 16:42:34.263121+00	\N	\N	r0663278b6c245be2e5b0a891	\N
s0663278b6c677d0fb985ffee	1	o1-33e0822ecb	3	10.18	1	2026-12-21 16:42:34.282136+00	2026-12-21 16:42:34.282136+00	\N	\N	\N	\N
s0663278b6c677d0fb985ffee	2	o2-47b9babdc1	0	11.66	1	2026-12-21 16:42:34.286035+00	2026-12-21 16:42:34.286035+00	\N	\N	\N	2026-12-21 16:42:34.305129+00
s0663278b6c677d0fb985ffee	3	o3-dbbc16e8c5	2	7.74	1	2026-12-21 16:42:34.289705+00	2026-12-21 16:42:34.289705+00	\N	\N	\N	\N
s0663278b6c677d0fb985ffee	4	o4-ae082bf3fd	1	9.219999999999999	1	2026-12-21 16:42:34.293497+00	2026-12-21 16:42:34.293497+00	\N	\N	\N	\N
s0663278b6c677d0fb985ffee	5	o5-ec141f6868	0	10.16	1	2026-12-21 16:42:34.297171+00	2026-12-21 16:42:34.297171+00	\N	{"well": "A1"}	\N	\N
s0663278b6c677d0fb985ffee	6	o6-762b35e271	0	11.32	1	2026-12-21 16:42:34.31528+00	2026-12-21 16:42:34.31528+00	\N	\N	r0663278b6cf138744801df58	\N
s0663278b6d5242d3fdd2187d	1	o1-9d72f5cce1	3	10.18	1	2026-12-21 16:42:34.342354+00	2026-12-21 16:42:34.342354+00	\N	\N	\N	\N
s0663278b6d5242d3fdd2187d	2	o2-1d1c78795e	0	11.66	1	2026-12-21 16:42:34.346291+00	2026-12-21 16:42:34.346291+00	\N	\N	\N	2026-12-21 16:42:34.366604+00
s0663278b6d5242d3fdd2187d	3	o3-5540f60426	2	7.74	1	2026-12-21 16:42:34.350585+00	2026-12-21 16:42:34.350585+00	\N	\N	\N	\N
s0663278b6d5242d3fdd2187d	4	o4-521127e2b9	1	9.219999999999999	1	2026-12-21 16:42:34.354378+00	2026-12-21 16:42:34.354378+00	\N	\N	\N	\N
s0663278b6d5242d3fdd2187d	5	o5-60cbd317f7	1	9.16	1	2026-12-21 16:42:34.358619+00	2026-12-21 16:42:34.358619+00	\N	{"well": "A1"}	\N	\N
s0663278b6d5242d3fdd2187d	6	o6-8b174a847f	0	11.32	1	2026-12-21 16:42:34.376671+00	2026-12-21 16:42:34.376671+00	\N	\N	r0663278b6de0bd6b6c933c1c	\N
s0663278b6e40b8cb14ec3906	1	o1-82c64e98ef	2	8.18	1	2026-12-21 16:42:34.403268+00	2026-12-21 16:42:34.403268+00	\N	\N	\N	\N
s0663278b6e40b8cb14ec3906	2	o2-a54e080c47	3	12.66	1	2026-12-21 16:42:34.40743+00	2026-12-21 16:42:34.40743+00	\N	\N	\N	2026-12-21 16:42:34.426613+00
s0663278b6e40b8cb14ec3906	3	o3-b880c59545	2	8.74	1	2026-12-21 16:42:34.410971+00	2026-12-21 16:42:34.410971+00	\N	\N	\N	\N
s0663278b6e40b8cb14ec3906	4	o4-d9e28bb3d7	1	7.220000000000001	1	2026-12-21 16:42:34.414953+00	2026-12-21 16:42:34.414953+00	\N	\N	\N	\N
s0663278b6e40b8cb14ec3906	5	o5-5127fca5ae	3	11.16	1	2026-12-21 16:42:34.418913+00	2026-12-21 16:42:34.418913+00	\N	{"well": "A1"}	\N	\N
s0663278b6e40b8cb14ec3906	6	o6-738636b728	3	12.32	1	2026-12-21 16:42:34.436737+00	2026-12-21 16:42:34.436737+00	\N	\N	r0663278b6eca09f1ac57f245	\N
s0663278b6f0cadb44a4a7725	1	o1-ce20cc4c95	1	9.18	1	2026-12-21 16:42:34.455954+00	2026-12-21 16:42:34.455954+00	\N	\N	\N	\N
s0663278b6f0cadb44a4a7725	2	o2-0f303a7b2f	1	10.66	1	2026-12-21 16:42:34.463307+00	2026-12-21 16:42:34.463307+00	\N	\N	\N	2026-12-21 16:42:34.494507+00
s0663278b6f0cadb44a4a7725	3	o3-09b8281721	1	9.74	1	2026-12-21 16:42:34.469564+00	2026-12-21 16:42:34.469564+00	\N	\N	\N	\N
s0663278b6f0cadb44a4a7725	4	o4-0f3acf0240	1	9.219999999999999	1	2026-12-21 16:42:34.476399+00	2026-12-21 16:42:34.476399+00	\N	\N	\N	\N
s0663278b6f0cadb44a4a7725	5	o5-3ebc5c869f	0	10.16	1	2026-12-21 16:42:34.48363+00	2026-12-21 16:42:34.48363+00	\N	{"well": "A1"}	\N	\N
s0663278b6f0cadb44a4a7725	6	o6-00949e89a0	0	11.32	1	2026-12-21 16:42:34.508042+00	2026-12-21 16:42:34.508042+00	\N	\N	r0663278b6fdf4172e280d95c	\N
s0663278b703013e1cc7cfe1b	1	o1-9331e37e54	2	5.18	1	2026-12-21 16:42:34.531432+00	2026-12-21 16:42:34.531432+00	\N	\N	\N	\N
s0663278b703013e1cc7cfe1b	2	o2-f6f1b77c01	0	10.66	1	2026-12-21 16:42:34.539019+00	2026-12-21 16:42:34.539019+00	\N	\N	\N	2026-12-21 16:42:34.572959+00
s0663278b703013e1cc7cfe1b	3	o3-62d5c16f76	1	10.74	1	2026-12-21 16:42:34.545995+00	2026-12-21 16:42:34.545995+00	\N	\N	\N	\N
s0663278b703013e1cc7cfe1b	4	o4-081fa5fab9	0	9.219999999999999	1	2026-12-21 16:42:34.553287+00	2026-12-21 16:42:34.553287+00	\N	\N	\N	\N
s0663278b703013e1cc7cfe1b	5	o5-7f09c96d60	1	10.16	1	2026-12-21 16:42:34.560743+00	2026-12-21 16:42:34.560743+00	\N	{"well": "A1"}	\N	\N
s0663278b703013e1cc7cfe1b	6	o6-539d59ac10	0	10.32	1	2026-12-21 16:42:34.590275+00	2026-12-21 16:42:34.590275+00	\N	\N	r0663278b711fb84ed3c2ec66	\N
s0663278b717811158f225e67	1	o1-9f3370ace8	4	8.18	1	2026-12-21 16:42:34.61577+00	2026-12-21 16:42:34.61577+00	\N	\N	\N	\N
s0663278b717811158f225e67	2	o2-17b4ee5e7c	0,1,2	6.66	1	2026-12-21 16:42:34.624288+00	2026-12-21 16:42:34.624288+00	\N	\N	\N	2026-12-21 16:42:34.660783+00
s0663278b717811158f225e67	3	o3-fc08841200	0,3,4	9.74	1	2026-12-21 16:42:34.632717+00	2026-12-21 16:42:34.632717+00	\N	\N	\N	\N
s0663278b717811158f225e67	4	o4-57c7c35907	3	6.22	1	2026-12-21 16:42:34.640226+00	2026-12-21 16:42:34.640226+00	\N	\N	\N	\N
s0663278b717811158f225e67	5	o5-c75317e5ed	1,3,4	9.16	1	2026-12-21 16:42:34.648244+00	2026-12-21 16:42:34.648244+00	\N	{"well": "A1"}	\N	\N
s0663278b717811158f225e67	6	o6-936c6435fe	0,1,2	6.32	1	2026-12-21 16:42:34.679697+00	2026-12-21 16:42:34.679697+00	\N	\N	r0663278b727ccadde47e2495	\N
s0663278b72d75dd013726fd6	1	o1-2725ee506f	0	10.18	1	2026-12-21 16:42:34.703923+00	2026-12-21 16:42:34.703923+00	\N	\N	\N	\N
s0663278b72d75dd013726fd6	2	o2-a41f763aaa	1	10.66	1	2026-12-21 16:42:34.707889+00	2026-12-21 16:42:34.707889+00	\N	\N	\N	2026-12-21 16:42:34.727464+00
s0663278b72d75dd013726fd6	3	o3-d5d7592768	1	9.74	1	2026-12-21 16:42:34.71132+00	2026-12-21 16:42:34.71132+00	\N	\N	\N	\N
s0663278b72d75dd013726fd6	4	o4-cbd89a7b33	0	10.219999999999999	1	2026-12-21 16:42:34.714932+00	2026-12-21 16:42:34.714932+00	\N	\N	\N	\N
s0663278b72d75dd013726fd6	5	o5-a99e739a0b	1	9.16	1	2026-12-21 16:42:34.719231+00	2026-12-21 16:42:34.719231+00	\N	{"well": "A1"}	\N	\N
s0663278b72d75dd013726fd6	6	o6-8ae676f2d9	1	10.32	1	2026-12-21 16:42:34.737803+00	2026-12-21 16:42:34.737803+00	\N	\N	r0663278b73619f551a1548c4	\N
\.
COPY public.nextmeasure_receipts (key, study_id, fingerprint, result, created_at) FROM stdin;
531da18f570deb4ae6bb032629b22d7a49474e1ef55b4dfe10facc48ae0e9335	s0663278b6389616d728ec084	5ab6440232084f9597398177a5a8dc5703b42f7dce41655da08d3f3b2eead136	{"first": 5, "count": 1, "tag": "38d15feefd"}	2026-12-21 16:42:33.739336+00
8655dfb1b582a17bc5596e7e3553e2a2d86fb02ed669dd55424581aebea0b7dd	s0663278b6521f139c640d40b	dbc25ccb2be2e31903a5b9c81e3eb35ddc6790c3926f0f239053b872b070b6ff	{"first": 5, "count": 1, "tag": "7548c62433"}	2026-12-21 16:42:33.853244+00
64774f063c3b88fe0d8e5f04d2118e9829ee59a8d1d7884e29f2f0a196530258	s0663278b66dc6d99872f4387	2c4c273e610ecea47d1f03673690b66cd8ecf5ac39357238a6f7c3249780ff1a	{"first": 5, "count": 1, "tag": "f38d4e44b1"}	2026-12-21 16:42:33.940997+00
06053bca681e1eba6ce41a96b3c43a99fce789584fd57e3169aa53a4cafaf4e6	s0663278b67e12bfcdb99fad5	be6a316c16fee65c1faaeb85a30312398c13e8b44ee2a099e44764ebdb6cf8e2	{"first": 5, "count": 1, "tag": "a455cdb6eb"}	2026-12-21 16:42:34.003871+00
f044704bdf10321b67737eb89dc50feba1550d06cc327597969e102398d01bbc	s0663278b68ffde65d51a1878	25665d71f63295e70c117228538dc43f468c95ed34c9889772dd7a397e92d755	{"first": 5, "count": 1, "tag": "e89764e4a7"}	2026-12-21 16:42:34.081821+00
f0e62116945e0571335512aa24e5cb9c9a69823756039b239e49765d8c715ec3	s0663278b69f7d3ac5bfbed7a	785bb16b65cc3f0333c45c039ab19a5459726a546eacc36b463a3b57d8f2d53b	{"first": 5, "count": 1, "tag": "61e2a1d6b7"}	2026-12-21 16:42:34.145285+00
5e4be377848736cd03d81d408bee391a3c33b6343c8adcc84e6c959453991808	s0663278b6b3325b43cd298ce	b38bb6b527980e4b24fe6824f4201bafab4257f20278ae8548c94334dade0cfd	{"first": 5, "count": 1, "tag": "983226224b"}	2026-12-21 16:42:34.241617+00
4f30fe8d7c89695aedece57b721c51794fc34182a75c30e87e0717cdb584e31a	s0663278b6c677d0fb985ffee	5ab6440232084f9597398177a5a8dc5703b42f7dce41655da08d3f3b2eead136	{"first": 5, "count": 1, "tag": "ec141f6868"}	2026-12-21 16:42:34.297406+00
97ed9eb22daa89f5fe788d83d50e5446047abda80e4b9bb97daea54f863ee2b1	s0663278b6d5242d3fdd2187d	2c4c273e610ecea47d1f03673690b66cd8ecf5ac39357238a6f7c3249780ff1a	{"first": 5, "count": 1, "tag": "60cbd317f7"}	2026-12-21 16:42:34.358811+00
02d984bc47b505498444c28de73c73de101656d5cc971b9fd4d3a608829a0d68	s0663278b6e40b8cb14ec3906	25665d71f63295e70c117228538dc43f468c95ed34c9889772dd7a397e92d755	{"first": 5, "count": 1, "tag": "5127fca5ae"}	2026-12-21 16:42:34.41914+00
e838b52215e0f2bcbe7caa45301193998c8b6a2a4df2a60ac352acaac499a6f1	s0663278b6f0cadb44a4a7725	5ab6440232084f9597398177a5a8dc5703b42f7dce41655da08d3f3b2eead136	{"first": 5, "count": 1, "tag": "3ebc5c869f"}	2026-12-21 16:42:34.483876+00
0175d44ab6483baa9f6c8fa8309c591da20277942881e1ebe21fd50e9d9ba472	s0663278b703013e1cc7cfe1b	785bb16b65cc3f0333c45c039ab19a5459726a546eacc36b463a3b57d8f2d53b	{"first": 5, "count": 1, "tag": "7f09c96d60"}	2026-12-21 16:42:34.560976+00
4262917b0783c61febe62036ce346c57fadc89ff8065c15452d0ca8cf6aee351	s0663278b717811158f225e67	8ac203b5281fbc350b3f1ff423f073fde7f48a9884a3a2e985dbb0769761d14b	{"first": 5, "count": 1, "tag": "c75317e5ed"}	2026-12-21 16:42:34.648471+00
eb3093f1303aa9c857154a02b74fc7bac25687da9446884f24fc5fcd4a0921e2	s0663278b72d75dd013726fd6	2c4c273e610ecea47d1f03673690b66cd8ecf5ac39357238a6f7c3249780ff1a	{"first": 5, "count": 1, "tag": "a99e739a0b"}	2026-12-21 16:42:34.719464+00
\.
COPY public.nextmeasure_reservations (study_id, id, sequence, target, state, detail, created_at, expires_at) FROM stdin;
s0663278b6389616d728ec084	r0663278b649474b563e2a3e3	80000	1	answered	{"worker": "reader", "grounds": {"mean": 5.109999999999999, "sd": 0.7071067811865476, "knowledge_gradient": 1.948395666152658e-29, "log_knowledge_gradient": -66.10796139819044, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 16:42:33.762924+00	2999-01-01 00:00:00+00
s0663278b6389616d728ec084	r0663278b6494eb1129a08080	80001	1	released	{"worker": "reader", "grounds": {"mean": 5.109999999999999, "sd": 0.7071067811865476, "knowledge_gradient": 1.017043389304978e-55, "log_knowledge_gradient": -126.62528033449948, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 16:42:33.762924+00	2999-01-01 00:00:00+00
s0663278b6389616d728ec084	r0663278b64950b8a67e1292b	80002	0	open	{"worker": "reader", "grounds": {"mean": 9.563076923076924, "sd": 0.5547001962252291, "knowledge_gradient": 1.2934959214319598e-63, "log_knowledge_gradient": -144.80551228911156, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 16:42:33.762924+00	2999-01-01 00:00:00+00
s0663278b6521f139c640d40b	r0663278b66700ba6a844b956	80000	9	answered	{"worker": "reader", "grounds": {"mean": 9.473720825861458, "sd": 2.1327938446920918, "knowledge_gradient": 0.15185360118433402, "log_knowledge_gradient": -1.8848383723660267, "policy": "kg_lookahead", "exact": false, "reason": "It is part of a start that covers every feature's levels evenly."}}	2026-12-21 16:42:33.884677+00	2999-01-01 00:00:00+00
s0663278b6521f139c640d40b	r0663278b667082a581e0470c	80001	11	released	{"worker": "reader", "grounds": {"mean": 9.380476005674756, "sd": 1.9898092236541949, "knowledge_gradient": 0.16858360846160636, "log_knowledge_gradient": -1.780323459602104, "policy": "kg_lookahead", "exact": false, "reason": "It is part of a start that covers every feature's levels evenly."}}	2026-12-21 16:42:33.884677+00	2999-01-01 00:00:00+00
s0663278b6521f139c640d40b	r0663278b6670b09611cc2b94	80002	6	open	{"worker": "reader", "grounds": {"mean": 11.354527004819385, "sd": 1.7470037716046012, "knowledge_gradient": 0.3763136144420593, "log_knowledge_gradient": -0.9773324022815453, "policy": "kg_lookahead", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient, allowing for follow-up)."}}	2026-12-21 16:42:33.884677+00	2999-01-01 00:00:00+00
s0663278b66dc6d99872f4387	r0663278b679299e963bb6d39	80000	0	answered	{"worker": "reader", "grounds": {"mean": 9.12315789473684, "sd": 0.8111071056538127, "knowledge_gradient": 0.08686812813009075, "log_knowledge_gradient": -2.443364078886629, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 16:42:33.959059+00	2999-01-01 00:00:00+00
s0663278b66dc6d99872f4387	r0663278b679303ed05bdea12	80001	0	released	{"worker": "reader", "grounds": {"mean": 9.12315789473684, "sd": 0.8111071056538127, "knowledge_gradient": 0.03654477889160822, "log_knowledge_gradient": -3.3092169513729637, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 16:42:33.959059+00	2999-01-01 00:00:00+00
s0663278b66dc6d99872f4387	r0663278b67932003d494c1e9	80002	0	open	{"worker": "reader", "grounds": {"mean": 9.12315789473684, "sd": 0.8111071056538127, "knowledge_gradient": 0.016706812798177217, "log_knowledge_gradient": -4.0919386907625555, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 16:42:33.959059+00	2999-01-01 00:00:00+00
s0663278b67e12bfcdb99fad5	r0663278b68796464f47f980d	80000	1	answered	{"worker": "reader", "grounds": {"mean": 0.6, "sd": 0.2, "knowledge_gradient": 0.0, "log_knowledge_gradient": null, "policy": "kg_star", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient per measurement, over 2 repeats)."}}	2026-12-21 16:42:34.018144+00	2999-01-01 00:00:00+00
s0663278b67e12bfcdb99fad5	r0663278b6879b533bc4134f4	80001	0	released	{"worker": "reader", "grounds": {"mean": 0.6666666666666666, "sd": 0.1781741612749496, "knowledge_gradient": 0.009523809523809526, "log_knowledge_gradient": -4.653960350157523, "policy": "kg_star", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 16:42:34.018144+00	2999-01-01 00:00:00+00
s0663278b67e12bfcdb99fad5	r0663278b6879d0f5bc3860cf	80002	1	open	{"worker": "reader", "grounds": {"mean": 0.6, "sd": 0.2, "knowledge_gradient": 0.0, "log_knowledge_gradient": null, "policy": "kg_star", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient per measurement, over 2 repeats); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 16:42:34.018144+00	2999-01-01 00:00:00+00
s0663278b68ffde65d51a1878	r0663278b69ae7c9bf1b6d392	80000	3	answered	{"worker": "reader", "grounds": {"mean": 10.495384615384616, "sd": 1.6641005886756874, "knowledge_gradient": 0.31225405989100635, "log_knowledge_gradient": -1.1639381280081134, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 16:42:34.097271+00	2999-01-01 00:00:00+00
s0663278b68ffde65d51a1878	r0663278b69aed69470fd5a26	80001	1	released	{"worker": "reader", "grounds": {"mean": 8.870000000000001, "sd": 1.4142135623730951, "knowledge_gradient": 0.21679575221758648, "log_knowledge_gradient": -1.5287996027009063, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 16:42:34.097271+00	2999-01-01 00:00:00+00
s0663278b68ffde65d51a1878	r0663278b69aef23addcf0b98	80002	2	open	{"worker": "reader", "grounds": {"mean": 8.622222222222222, "sd": 1.3333333333333333, "knowledge_gradient": 0.18763682592970246, "log_knowledge_gradient": -1.6732469614094503, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 16:42:34.097271+00	2999-01-01 00:00:00+00
s0663278b69f7d3ac5bfbed7a	r0663278b6aac1ddba1de7c54	80000	0	answered	{"worker": "reader", "grounds": {"mean": 9.879437148217635, "sd": 1.5893642751897787, "knowledge_gradient": 0.3222834233299405, "log_knowledge_gradient": -1.1323239239068301, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 16:42:34.162201+00	2999-01-01 00:00:00+00
s0663278b69f7d3ac5bfbed7a	r0663278b6aac7654a91b0f5b	80001	0	released	{"worker": "reader", "grounds": {"mean": 9.879437148217635, "sd": 1.5893642751897787, "knowledge_gradient": 0.20856488023416447, "log_knowledge_gradient": -1.5675051099655049, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 16:42:34.162201+00	2999-01-01 00:00:00+00
s0663278b69f7d3ac5bfbed7a	r0663278b6aac92ca241e7b2d	80002	1	open	{"worker": "reader", "grounds": {"mean": 9.844146341463414, "sd": 1.2217540369604958, "knowledge_gradient": 0.20638425648775302, "log_knowledge_gradient": -1.5780155249905683, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 16:42:34.162201+00	2999-01-01 00:00:00+00
s0663278b6b3325b43cd298ce	r0663278b6c245be2e5b0a891	80000	0,3	answered	{"worker": "reader", "grounds": {"mean": 9.890935251798561, "sd": 0.897638789092502, "knowledge_gradient": 0.133541252934693, "log_knowledge_gradient": -2.0133448381290564, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 16:42:34.258519+00	2999-01-01 00:00:00+00
s0663278b6b3325b43cd298ce	r0663278b6c24ab31f305b206	80001	2,3	released	{"worker": "reader", "grounds": {"mean": 10.121342925659471, "sd": 0.6908098330363172, "knowledge_gradient": 0.0631756671635648, "log_knowledge_gradient": -2.7618360652006846, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 16:42:34.258519+00	2999-01-01 00:00:00+00
s0663278b6b3325b43cd298ce	r0663278b6c24c8f82c131629	80002	0,3	open	{"worker": "reader", "grounds": {"mean": 9.890935251798561, "sd": 0.897638789092502, "knowledge_gradient": 0.05750106137960184, "log_knowledge_gradient": -2.855951872573509, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 16:42:34.258519+00	2999-01-01 00:00:00+00
s0663278b6c677d0fb985ffee	r0663278b6cf138744801df58	80000	0	answered	{"worker": "reader", "grounds": {"mean": 10.16, "sd": 1.1476788168589096, "knowledge_gradient": 0.563926534206833, "log_knowledge_gradient": -0.5728312944669762, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 16:42:34.310964+00	2999-01-01 00:00:00+00
s0663278b6c677d0fb985ffee	r0663278b6cf184c9251a02e8	80001	3	released	{"worker": "reader", "grounds": {"mean": 10.18, "sd": 1.1476788168589096, "knowledge_gradient": 0.563926534206833, "log_knowledge_gradient": -0.5728312944669762, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 16:42:34.310964+00	2999-01-01 00:00:00+00
s0663278b6c677d0fb985ffee	r0663278b6cf19d59d0804312	80002	3	open	{"worker": "reader", "grounds": {"mean": 10.18, "sd": 1.1476788168589096, "knowledge_gradient": 0.32145722029982843, "log_knowledge_gradient": -1.1348908069891226, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 16:42:34.310964+00	2999-01-01 00:00:00+00
s0663278b6d5242d3fdd2187d	r0663278b6de0bd6b6c933c1c	80000	0	answered	{"worker": "reader", "grounds": {"mean": null, "sd": null, "knowledge_gradient": null, "log_knowledge_gradient": null, "policy": "kg", "exact": false, "reason": "It has no prior and no measurement yet, so it is measured first."}}	2026-12-21 16:42:34.372282+00	2999-01-01 00:00:00+00
s0663278b6d5242d3fdd2187d	r0663278b6de0ff7a6b76d6ed	80001	0	released	{"worker": "reader", "grounds": {"mean": null, "sd": null, "knowledge_gradient": null, "log_knowledge_gradient": null, "policy": "kg", "exact": false, "reason": "It has no prior and too few measurements to estimate its own noise, so it is measured again; it is already reserved, so this is a deliberate replicate."}}	2026-12-21 16:42:34.372282+00	2999-01-01 00:00:00+00
s0663278b6d5242d3fdd2187d	r0663278b6de123a30005d858	80002	3	open	{"worker": "reader", "grounds": {"mean": 10.18, "sd": 0.8682837477844823, "knowledge_gradient": 0.16341033304973754, "log_knowledge_gradient": -1.8114908607971656, "policy": "kg", "exact": false, "reason": "It has no prior and too few measurements to estimate its own noise, so it is measured again."}}	2026-12-21 16:42:34.372282+00	2999-01-01 00:00:00+00
s0663278b6e40b8cb14ec3906	r0663278b6eca09f1ac57f245	80000	3	answered	{"worker": "reader", "grounds": {"mean": 10.576846954998215, "sd": 1.5587829721209114, "knowledge_gradient": 0.2066838928886755, "log_knowledge_gradient": -1.5765647403976122, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 16:42:34.432006+00	2999-01-01 00:00:00+00
s0663278b6e40b8cb14ec3906	r0663278b6eca56b8acd3b602	80001	2	released	{"worker": "reader", "grounds": {"mean": 8.793514566184713, "sd": 1.2277664552476866, "knowledge_gradient": 0.15285664251947081, "log_knowledge_gradient": -1.8782547738239623, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 16:42:34.432006+00	2999-01-01 00:00:00+00
s0663278b6e40b8cb14ec3906	r0663278b6eca6f0cc7a6d04f	80002	1	open	{"worker": "reader", "grounds": {"mean": 8.482615577752307, "sd": 1.3478549853430486, "knowledge_gradient": 0.08809966270048919, "log_knowledge_gradient": -2.429286574645639, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 16:42:34.432006+00	2999-01-01 00:00:00+00
s0663278b6f0cadb44a4a7725	r0663278b6fdf4172e280d95c	80000	0	answered	{"worker": "reader", "grounds": {"mean": 9.924527377593098, "sd": 0.3420528272599591, "knowledge_gradient": 0.0005058617357388181, "log_knowledge_gradient": -7.5892471755442905, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 16:42:34.502973+00	2999-01-01 00:00:00+00
s0663278b6f0cadb44a4a7725	r0663278b6fdf97248421d99d	80001	0	released	{"worker": "reader", "grounds": {"mean": 9.924527377593098, "sd": 0.3420528272599591, "knowledge_gradient": 4.151328537535167e-07, "log_knowledge_gradient": -14.69466723841969, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 16:42:34.502973+00	2999-01-01 00:00:00+00
s0663278b6f0cadb44a4a7725	r0663278b6fdfb7071e5b7f51	80002	0	open	{"worker": "reader", "grounds": {"mean": 9.924527377593098, "sd": 0.3420528272599591, "knowledge_gradient": 3.327532169589567e-11, "log_knowledge_gradient": -24.126205083898594, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 16:42:34.502973+00	2999-01-01 00:00:00+00
s0663278b703013e1cc7cfe1b	r0663278b711fb84ed3c2ec66	80000	0	answered	{"worker": "reader", "grounds": {"mean": 9.24735337082853, "sd": 0.5328943229790221, "knowledge_gradient": 0.00011657092177924136, "log_knowledge_gradient": -9.057010699546929, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 16:42:34.585012+00	2999-01-01 00:00:00+00
s0663278b703013e1cc7cfe1b	r0663278b7120174927b6d6d9	80001	0	released	{"worker": "reader", "grounds": {"mean": 9.24735337082853, "sd": 0.5328943229790221, "knowledge_gradient": 2.985944817765315e-09, "log_knowledge_gradient": -19.629349618319896, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 16:42:34.585012+00	2999-01-01 00:00:00+00
s0663278b703013e1cc7cfe1b	r0663278b712034bb5ed3d773	80002	1	open	{"worker": "reader", "grounds": {"mean": 10.378171714154162, "sd": 0.37732582580265545, "knowledge_gradient": 2.5941708158176204e-09, "log_knowledge_gradient": -19.76999890286645, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 16:42:34.585012+00	2999-01-01 00:00:00+00
s0663278b717811158f225e67	r0663278b727ccadde47e2495	80000	0,1,2	answered	{"worker": "reader", "grounds": {"mean": 9.205444579505322, "sd": 1.9690751601242593, "knowledge_gradient": 0.5001802484587815, "log_knowledge_gradient": -0.6927867486057838, "policy": "kg", "exact": false, "reason": "The prior is still being learned, so the portfolio least like those tried is measured first."}}	2026-12-21 16:42:34.674375+00	2999-01-01 00:00:00+00
s0663278b717811158f225e67	r0663278b727d30b32dfabd86	80001	2,3,4	released	{"worker": "reader", "grounds": {"mean": 9.237158573805425, "sd": 1.5637793782864486, "knowledge_gradient": 0.42230479867347187, "log_knowledge_gradient": -0.8620279539207427, "policy": "kg", "exact": false, "reason": "The prior is still being learned, so the portfolio least like those tried is measured first."}}	2026-12-21 16:42:34.674375+00	2999-01-01 00:00:00+00
s0663278b717811158f225e67	r0663278b727d4d6e1cb99f0e	80002	1,2,4	open	{"worker": "reader", "grounds": {"mean": 9.500274046711166, "sd": 1.6960772737745407, "knowledge_gradient": 0.3566458391424982, "log_knowledge_gradient": -1.0310120368269202, "policy": "kg", "exact": false, "reason": "The prior is still being learned, so the portfolio least like those tried is measured first."}}	2026-12-21 16:42:34.674375+00	2999-01-01 00:00:00+00
s0663278b72d75dd013726fd6	r0663278b73619f551a1548c4	80000	1	answered	{"worker": "reader", "grounds": {"mean": 6.633333333333332, "sd": 0.5773502691896257, "knowledge_gradient": 5.796849291784216e-19, "log_knowledge_gradient": -41.9918022224894, "policy": "kg", "exact": true, "reason": "It best balances its own expected result with what it teaches for later trials (knowledge gradient)."}}	2026-12-21 16:42:34.732955+00	2999-01-01 00:00:00+00
s0663278b72d75dd013726fd6	r0663278b7361f367f68d19a8	80001	1	released	{"worker": "reader", "grounds": {"mean": 6.633333333333332, "sd": 0.5773502691896257, "knowledge_gradient": 1.4164766463654422e-29, "log_knowledge_gradient": -66.42679514353294, "policy": "kg", "exact": true, "reason": "It best balances its own expected result with what it teaches for later trials (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 16:42:34.732955+00	2999-01-01 00:00:00+00
s0663278b72d75dd013726fd6	r0663278b7362106b040263fb	80002	1	open	{"worker": "reader", "grounds": {"mean": 6.633333333333332, "sd": 0.5773502691896257, "knowledge_gradient": 1.0790498073203335e-42, "log_knowledge_gradient": -96.63249305990877, "policy": "kg", "exact": true, "reason": "It best balances its own expected result with what it teaches for later trials (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 16:42:34.732955+00	2999-01-01 00:00:00+00
\.
COPY public.nextmeasure_retired (study_id, place) FROM stdin;
s0663278b6389616d728ec084	2
s0663278b67e12bfcdb99fad5	2
s0663278b6c677d0fb985ffee	4
s0663278b6d5242d3fdd2187d	4
s0663278b72d75dd013726fd6	2
\.
COPY public.nextmeasure_schema_version (version_num) FROM stdin;
0002
\.
COPY public.nextmeasure_simulation_inputs (id, document, columns, covariance) FROM stdin;
\.
COPY public.nextmeasure_simulations (id, study_id, state, summary, replications_done, error, results, created_at, finished_at, due_at, holder, attempts, checkpoint) FROM stdin;
j0663278b73c6f084dd9c933d	s0663278b6389616d728ec084	done	{"budget": 2, "replications": 10, "seed": 7, "revision": 12, "policies": ["kg", "explore"], "truths": "belief", "warnings": []}	10	\N	[{"policy": "kg", "label": "kg", "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0, "probability_correct_standard_error": 0.0, "chosen_value": 9.647849667014663, "distinct_targets": 2.0, "measurements": 2.0, "measurement_cost": 2.0, "differences": [{"against": "explore", "difference": 0.0, "standard_error": 0.0}], "curve": [{"measurements": 0, "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0}, {"measurements": 1, "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0}, {"measurements": 2, "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0}]}, {"policy": "explore", "label": "explore", "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0, "probability_correct_standard_error": 0.0, "chosen_value": 9.647849667014663, "distinct_targets": 1.6, "measurements": 2.0, "measurement_cost": 2.0, "differences": [{"against": "kg", "difference": 0.0, "standard_error": 0.0}], "curve": [{"measurements": 0, "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0}, {"measurements": 1, "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0}, {"measurements": 2, "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0}]}]	2026-12-21 16:42:34.758906+00	2026-12-21 16:42:45.520984+00	\N	\N	0	\N
\.
COPY public.nextmeasure_studies (id, created_at, settings, target_count, log_length, revision, entries_revision, retired_revision, reservations_revision) FROM stdin;
s0663278b6389616d728ec084	2026-12-21 16:42:33.694583+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":1.0,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	3	6	12	11	12	10
s0663278b6521f139c640d40b	2026-12-21 16:42:33.79917+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":"%","goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":null,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	12	6	10	1	0	10
s0663278b66dc6d99872f4387	2026-12-21 16:42:33.912444+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":1.0,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	3	6	10	1	0	10
s0663278b67e12bfcdb99fad5	2026-12-21 16:42:33.979192+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"binary","noise_sd":null,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	3	6	12	11	12	10
s0663278b68ffde65d51a1878	2026-12-21 16:42:34.052587+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"graph","unit":"min","goal":"minimize","objective":"final","discount":null,"outcome":"numeric","noise_sd":2.0,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7,"source":"depot","destination":"site","directed":true}	4	6	10	1	0	10
s0663278b69f7d3ac5bfbed7a	2026-12-21 16:42:34.116064+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"portfolio","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":2.0,"noise_model":"shared","prior":{"mean":10.0,"sd":3.0},"measurement_cost":null,"seed":7}	3	6	10	1	0	10
s0663278b6b3325b43cd298ce	2026-12-21 16:42:34.196793+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"portfolio","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":1.0,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7,"size":2,"max_price":9.0}	4	6	10	1	0	10
s0663278b6c677d0fb985ffee	2026-12-21 16:42:34.27572+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":null,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	5	6	12	11	12	10
s0663278b6d5242d3fdd2187d	2026-12-21 16:42:34.335819+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":null,"noise_model":"per_target","prior":null,"measurement_cost":null,"seed":7}	5	6	12	11	12	10
s0663278b6e40b8cb14ec3906	2026-12-21 16:42:34.396866+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"graph","unit":"min","goal":"minimize","objective":"final","discount":null,"outcome":"numeric","noise_sd":null,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7,"source":"depot","destination":"site","directed":false}	4	6	10	1	0	10
s0663278b6f0cadb44a4a7725	2026-12-21 16:42:34.44908+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":null,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	3	6	10	1	0	10
s0663278b703013e1cc7cfe1b	2026-12-21 16:42:34.52368+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"portfolio","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":null,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	3	6	10	1	0	10
s0663278b717811158f225e67	2026-12-21 16:42:34.607646+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"portfolio","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":null,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7,"size":{"min":1,"max":3}}	5	6	10	1	0	10
s0663278b72d75dd013726fd6	2026-12-21 16:42:34.697577+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":null,"goal":"minimize","objective":"cumulative","discount":null,"outcome":"numeric","noise_sd":1.0,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	3	6	12	11	12	10
\.
COPY public.nextmeasure_tallies (study_id, target, revision, measurements, exact_count, unstated_count, unstated_readings, total, stated_precision, stated_mean, exact_value, unstated_mean, unstated_spread) FROM stdin;
s0663278b6389616d728ec084	0	6	3	0	0	0	31.080000000000002	3	10.36	0	0	0
s0663278b6389616d728ec084	1	9	2	0	0	0	19.54	2	9.77	0	0	0
s0663278b6521f139c640d40b	0	4	1	0	1	1	6.74	0	0	0	6.74	0
s0663278b6521f139c640d40b	2	5	1	0	1	1	11.219999999999999	0	0	0	11.219999999999999	0
s0663278b6521f139c640d40b	4	6	1	0	1	1	11.16	0	0	0	11.16	0
s0663278b6521f139c640d40b	7	2	1	0	1	1	10.18	0	0	0	10.18	0
s0663278b6521f139c640d40b	9	9	1	0	1	1	7.32	0	0	0	7.32	0
s0663278b66dc6d99872f4387	0	9	2	0	0	0	22.060000000000002	2	11.030000000000001	0	0	0
s0663278b66dc6d99872f4387	1	6	3	0	0	0	27.56	3	9.186666666666666	0	0	0
s0663278b67e12bfcdb99fad5	0	7	4	0	4	4	3	0	0	0	0.75	0.75
s0663278b67e12bfcdb99fad5	1	9	1	0	1	1	0	0	0	0	0	0
s0663278b68ffde65d51a1878	1	4	1	0	0	0	-7.74	0.25	-7.74	0	0	0
s0663278b68ffde65d51a1878	2	5	2	0	0	0	-16.4	0.5	-8.2	0	0	0
s0663278b68ffde65d51a1878	3	9	2	0	0	0	-23.48	0.5	-11.74	0	0	0
s0663278b69f7d3ac5bfbed7a	0	9	2	0	0	0	19.54	0.5	9.77	0	0	0
s0663278b69f7d3ac5bfbed7a	1	6	2	0	0	0	20.9	0.5	10.45	0	0	0
s0663278b69f7d3ac5bfbed7a	2	2	1	0	0	0	5.18	0.25	5.18	0	0	0
s0663278b6b3325b43cd298ce	0,1	4	1	0	0	0	9.74	1	9.74	0	0	0
s0663278b6b3325b43cd298ce	0,3	9	2	0	0	0	21.48	2	10.74	0	0	0
s0663278b6b3325b43cd298ce	2,3	5	2	0	0	0	20.4	2	10.2	0	0	0
s0663278b6c677d0fb985ffee	0	9	2	0	2	2	21.48	0	0	0	10.74	0.6728000000000002
s0663278b6c677d0fb985ffee	1	5	1	0	1	1	9.219999999999999	0	0	0	9.219999999999999	0
s0663278b6c677d0fb985ffee	2	4	1	0	1	1	7.74	0	0	0	7.74	0
s0663278b6c677d0fb985ffee	3	2	1	0	1	1	10.18	0	0	0	10.18	0
s0663278b6d5242d3fdd2187d	0	9	1	0	1	1	11.32	0	0	0	11.32	0
s0663278b6d5242d3fdd2187d	1	6	2	0	2	2	18.38	0	0	0	9.19	0.0017999999999999232
s0663278b6d5242d3fdd2187d	2	4	1	0	1	1	7.74	0	0	0	7.74	0
s0663278b6d5242d3fdd2187d	3	2	1	0	1	1	10.18	0	0	0	10.18	0
s0663278b6e40b8cb14ec3906	1	5	1	0	1	1	-7.220000000000001	0	0	0	-7.220000000000001	0
s0663278b6e40b8cb14ec3906	2	4	2	0	2	2	-16.92	0	0	0	-8.46	0.15680000000000027
s0663278b6e40b8cb14ec3906	3	9	2	0	2	2	-23.48	0	0	0	-11.74	0.6728000000000002
s0663278b6f0cadb44a4a7725	0	9	2	0	2	2	21.48	0	0	0	10.74	0.6728000000000002
s0663278b6f0cadb44a4a7725	1	7	3	0	3	3	28.14	0	0	0	9.38	0.1952000000000009
s0663278b703013e1cc7cfe1b	0	9	2	0	2	2	19.54	0	0	0	9.77	0.6050000000000015
s0663278b703013e1cc7cfe1b	1	6	2	0	2	2	20.9	0	0	0	10.45	0.16820000000000004
s0663278b703013e1cc7cfe1b	2	2	1	0	1	1	5.18	0	0	0	5.18	0
s0663278b717811158f225e67	0,1,2	9	1	0	1	1	6.32	0	0	0	6.32	0
s0663278b717811158f225e67	0,3,4	4	1	0	1	1	9.74	0	0	0	9.74	0
s0663278b717811158f225e67	1,3,4	6	1	0	1	1	9.16	0	0	0	9.16	0
s0663278b717811158f225e67	3	5	1	0	1	1	6.22	0	0	0	6.22	0
s0663278b717811158f225e67	4	2	1	0	1	1	8.18	0	0	0	8.18	0
s0663278b72d75dd013726fd6	0	5	2	0	0	0	-20.4	2	-10.2	0	0	0
s0663278b72d75dd013726fd6	1	9	3	0	0	0	-29.22	3	-9.739999999999998	0	0	0
\.
COPY public.nextmeasure_tokens (id, study_id, role, name, secret_hash, created_at) FROM stdin;
t0663278b6508bcb92375f628	s0663278b6389616d728ec084	measure	"reader"	c5c9f982b5a9560b04a9840dceeefd0981be305123105bfa5f431d055d630a2c	2026-12-21 16:42:33.792744+00
t0663278b66ca3454e57f93c6	s0663278b6521f139c640d40b	measure	"reader"	1b9e41bbff180920c3db32c74b09855399abebed1e0d896a2fdab649bf078976	2026-12-21 16:42:33.907812+00
t0663278b67cf63f276b5d820	s0663278b66dc6d99872f4387	measure	"reader"	7057a40c26c0e11cd84d50866a101909592a7a96bd23826462b0fe864ad1a5a9	2026-12-21 16:42:33.974673+00
t0663278b68ed2c5c37db09d4	s0663278b67e12bfcdb99fad5	measure	"reader"	45f300d428a5e35e7011a767b2d5a874af2137f8210b570cd2e3587d748cd84b	2026-12-21 16:42:34.04783+00
t0663278b69e2fff316b59bd9	s0663278b68ffde65d51a1878	measure	"reader"	6f3ac46f06461ff3520e1ce3effba0c92f334a2723a2fbea3ff0c08125cfcc96	2026-12-21 16:42:34.110761+00
t0663278b6af427cf010c2477	s0663278b69f7d3ac5bfbed7a	measure	"reader"	a251d0de3976f12f911da5015c0e76d22b141627844a9091e04e475748d19f91	2026-12-21 16:42:34.180693+00
t0663278b6c58df57458cc1b8	s0663278b6b3325b43cd298ce	measure	"reader"	4ae11da43136b30756eb20a6e5ea3e90f32be6baa2426e8589595fdb3fe0d4d6	2026-12-21 16:42:34.272007+00
t0663278b6d44532cd46cc819	s0663278b6c677d0fb985ffee	measure	"reader"	292efdf05e5d2a6c3ddf609351a536d63200e98350b5e06f6a337094a223e041	2026-12-21 16:42:34.332286+00
t0663278b6e319033573b435e	s0663278b6d5242d3fdd2187d	measure	"reader"	ce4871d9e36a45823c897d974a9b6fda7dfc70f336159b0886cd77ff9c068597	2026-12-21 16:42:34.393013+00
t0663278b6ef9ec321249514e	s0663278b6e40b8cb14ec3906	measure	"reader"	70f9fe84c6e22890da11310c9c2193058fd741452e1e45b641a29067a5d591d9	2026-12-21 16:42:34.444307+00
t0663278b701db25bf621a250	s0663278b6f0cadb44a4a7725	measure	"reader"	36e2a1aaeb70aa80521a429e7a8afbce139fb0eb908a507be5b6b218b61a2d15	2026-12-21 16:42:34.519002+00
t0663278b71655cd228846a64	s0663278b703013e1cc7cfe1b	measure	"reader"	075fa8ecfb2701177623b4631fc3aa182797ad5ec47a5fc178851e29361a75d2	2026-12-21 16:42:34.602886+00
t0663278b72c7f9bb020ff8b7	s0663278b717811158f225e67	measure	"reader"	72b9798769c627c81b4864eab5a63e4643dfb13f63692d51f3aca82ac3ba0b88	2026-12-21 16:42:34.693667+00
t0663278b73b679dc75f80e2a	s0663278b72d75dd013726fd6	measure	"reader"	27b219baca84fc183af94ba7d1923d428e673641c4122b61fd7726a1683b42e6	2026-12-21 16:42:34.754721+00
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
