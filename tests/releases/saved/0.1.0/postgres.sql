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
s066326eca9933da6e93dea45	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a332c22636f6c756d6e73223a7b226d65616e223a5b302e302c312e302c302e305d2c227364223a5b322e302c312e302c322e305d2c226964223a5b2241222c2242222c2272657469726564225d7d2c226665617475726573223a7b7d7d	\N	\N
s066326ecaab0ec902c4b0774	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a31322c22636f6c756d6e73223a7b7d2c226665617475726573223a7b22736f6c76656e74223a5b227761746572222c227761746572222c227761746572222c227761746572222c22657468616e6f6c222c22657468616e6f6c222c22657468616e6f6c222c22657468616e6f6c222c22746f6c75656e65222c22746f6c75656e65222c22746f6c75656e65222c22746f6c75656e65225d2c2274656d7065726174757265223a5b32302c34302c36302c38302c32302c34302c36302c38302c32302c34302c36302c38305d7d7d	\N	\N
s066326ecac01a284be3cc151	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a332c22636f6c756d6e73223a7b226d65616e223a5b302e302c302e352c312e305d2c226964223a5b2241222c2242222c2243225d7d2c226665617475726573223a7b7d7d	\N	\\x00000000000010400000000000000840000000000000000000000000000008400000000000001040000000000000000000000000000000000000000000000000000000000000f03f
s066326ecad0040960ca46696	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a332c22636f6c756d6e73223a7b22616c706861223a5b6e756c6c2c332e302c6e756c6c5d2c2262657461223a5b6e756c6c2c322e302c6e756c6c5d2c226964223a5b2241222c2242222c2272657469726564225d7d2c226665617475726573223a7b7d7d	\N	\N
s066326ecaf311eae72af56ef	\\x7b226e616d65223a226564676573222c2273697a65223a342c22636f6c756d6e73223a7b226d65616e223a5b31302e302c31302e302c31322e302c392e305d2c227364223a5b312e302c322e302c342e302c332e305d2c2266726f6d223a5b226465706f74222c22627269646765222c226465706f74222c2270617373225d2c22746f223a5b22627269646765222c2273697465222c2270617373222c2273697465225d7d2c226665617475726573223a7b7d7d	\N	\N
s066326ecb1518d4fc29c3522	\\x7b226e616d65223a22706f7274666f6c696f73222c2273697a65223a332c22636f6c756d6e73223a7b226974656d73223a5b5b22726f6f66222c2277696e646f7773225d2c5b22726f6f66222c22626f696c6572225d2c5b2277616c6c73222c22626f696c6572225d5d7d2c226665617475726573223a7b7d7d	\N	\N
s066326ecb42334fe3a731802	\\x7b226e616d65223a226974656d73222c2273697a65223a342c22636f6c756d6e73223a7b226d65616e223a5b342e302c332e302c352e302c322e305d2c227072696365223a5b352e302c342e302c362e302c332e305d2c227364223a5b322e302c312e302c332e302c322e305d2c226964223a5b22726f6f66222c2277696e646f7773222c22626f696c6572222c2277616c6c73225d7d2c226665617475726573223a7b7d7d	\N	\N
s066326ecb6cdf612c96eca21	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a352c22636f6c756d6e73223a7b226964223a5b2241222c2242222c2243222c2244222c2272657469726564225d7d2c226665617475726573223a7b7d7d	\N	\N
s066326ecb8979df93710d0f1	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a352c22636f6c756d6e73223a7b226964223a5b2241222c2242222c2243222c2244222c2272657469726564225d7d2c226665617475726573223a7b7d7d	\N	\N
s066326ecbb42a98cabb1ebe5	\\x7b226e616d65223a226564676573222c2273697a65223a342c22636f6c756d6e73223a7b226d65616e223a5b31302e302c31302e302c31322e302c392e305d2c227364223a5b312e302c322e302c342e302c332e305d2c2266726f6d223a5b226465706f74222c22627269646765222c226465706f74222c2270617373225d2c22746f223a5b22627269646765222c2273697465222c2270617373222c2273697465225d7d2c226665617475726573223a7b7d7d	\N	\N
s066326ecbd4db7bbeb6318a0	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a332c22636f6c756d6e73223a7b226d65616e223a5b302e302c302e352c312e305d2c226964223a5b2241222c2242222c2243225d7d2c226665617475726573223a7b7d7d	\N	\\x00000000000010400000000000000840000000000000000000000000000008400000000000001040000000000000000000000000000000000000000000000000000000000000f03f
s066326ecc02459804319c090	\\x7b226e616d65223a22706f7274666f6c696f73222c2273697a65223a332c22636f6c756d6e73223a7b226974656d73223a5b5b22726f6f66222c2277696e646f7773225d2c5b22726f6f66222c22626f696c6572225d2c5b2277616c6c73222c22626f696c6572225d5d7d2c226665617475726573223a7b7d7d	\N	\N
s066326ecc196378fe9fd6111	\\x7b226e616d65223a226974656d73222c2273697a65223a352c22636f6c756d6e73223a7b226964223a5b2261222c2262222c2263222c2264222c2265225d7d2c226665617475726573223a7b7d7d	\N	\N
s066326ecc3698c2e3814be4c	\\x7b226e616d65223a22616c7465726e617469766573222c2273697a65223a332c22636f6c756d6e73223a7b226d65616e223a5b302e302c312e302c302e305d2c227364223a5b322e302c312e302c322e305d2c226964223a5b2241222c2242222c2272657469726564225d7d2c226665617475726573223a7b7d7d	\N	\N
\.
COPY public.nextmeasure_observations (study_id, sequence, id, target, value, replicates, observed_at, recorded_at, noise_sd, metadata, reservation_id, retracted_at) FROM stdin;
s066326eca9933da6e93dea45	1	o1-11043df1f8	0	10.18	1	2026-12-21 15:58:10.718671+00	2026-12-21 15:58:10.718671+00	\N	\N	\N	\N
s066326eca9933da6e93dea45	2	o2-e1bae97829	1	10.66	1	2026-12-21 15:58:10.724026+00	2026-12-21 15:58:10.724026+00	\N	\N	\N	2026-12-21 15:58:10.741752+00
s066326eca9933da6e93dea45	3	o3-0f1ecd2c7f	0	10.74	1	2026-12-21 15:58:10.726905+00	2026-12-21 15:58:10.726905+00	\N	\N	\N	\N
s066326eca9933da6e93dea45	4	o4-41ad2d52aa	1	9.219999999999999	1	2026-12-21 15:58:10.729946+00	2026-12-21 15:58:10.729946+00	\N	\N	\N	\N
s066326eca9933da6e93dea45	5	o5-916032eaa7	0	10.16	1	2026-12-21 15:58:10.732575+00	2026-12-21 15:58:10.732575+00	\N	{"well": "A1"}	\N	\N
s066326eca9933da6e93dea45	6	o6-48a8393f41	1	10.32	1	2026-12-21 15:58:10.752465+00	2026-12-21 15:58:10.752465+00	\N	\N	r066326ecaa2ef8e1ed7d71b9	\N
s066326ecaab0ec902c4b0774	1	o1-54122808bc	7	10.18	1	2026-12-21 15:58:10.784938+00	2026-12-21 15:58:10.784938+00	\N	\N	\N	\N
s066326ecaab0ec902c4b0774	2	o2-e53754040a	9	7.66	1	2026-12-21 15:58:10.791128+00	2026-12-21 15:58:10.791128+00	\N	\N	\N	2026-12-21 15:58:10.814613+00
s066326ecaab0ec902c4b0774	3	o3-c6571c4f17	0	6.74	1	2026-12-21 15:58:10.795836+00	2026-12-21 15:58:10.795836+00	\N	\N	\N	\N
s066326ecaab0ec902c4b0774	4	o4-b7b9867cf9	2	11.219999999999999	1	2026-12-21 15:58:10.800815+00	2026-12-21 15:58:10.800815+00	\N	\N	\N	\N
s066326ecaab0ec902c4b0774	5	o5-ce44709efd	4	11.16	1	2026-12-21 15:58:10.806198+00	2026-12-21 15:58:10.806198+00	\N	{"well": "A1"}	\N	\N
s066326ecaab0ec902c4b0774	6	o6-a15fa7c677	9	7.32	1	2026-12-21 15:58:10.848677+00	2026-12-21 15:58:10.848677+00	\N	\N	r066326ecab9bc694da966730	\N
s066326ecac01a284be3cc151	1	o1-b499a0f78a	1	9.18	1	2026-12-21 15:58:10.872052+00	2026-12-21 15:58:10.872052+00	\N	\N	\N	\N
s066326ecac01a284be3cc151	2	o2-a19c995b65	0	11.66	1	2026-12-21 15:58:10.874818+00	2026-12-21 15:58:10.874818+00	\N	\N	\N	2026-12-21 15:58:10.894758+00
s066326ecac01a284be3cc151	3	o3-91807b9757	0	10.74	1	2026-12-21 15:58:10.87756+00	2026-12-21 15:58:10.87756+00	\N	\N	\N	\N
s066326ecac01a284be3cc151	4	o4-cf2f26e02a	1	9.219999999999999	1	2026-12-21 15:58:10.880087+00	2026-12-21 15:58:10.880087+00	\N	\N	\N	\N
s066326ecac01a284be3cc151	5	o5-65654de411	1	9.16	1	2026-12-21 15:58:10.88315+00	2026-12-21 15:58:10.88315+00	\N	{"well": "A1"}	\N	\N
s066326ecac01a284be3cc151	6	o6-e0524e33f0	0	11.32	1	2026-12-21 15:58:10.911841+00	2026-12-21 15:58:10.911841+00	\N	\N	r066326ecac97aaf3c653c621	\N
s066326ecad0040960ca46696	1	o1-0b6bbe7ec0	0	1	1	2026-12-21 15:58:10.946487+00	2026-12-21 15:58:10.946487+00	\N	\N	\N	\N
s066326ecad0040960ca46696	2	o2-cdf8951f1d	0	1	1	2026-12-21 15:58:10.952047+00	2026-12-21 15:58:10.952047+00	\N	\N	\N	2026-12-21 15:58:10.997776+00
s066326ecad0040960ca46696	3	o3-8f8ad9c97c	0	1	1	2026-12-21 15:58:10.960381+00	2026-12-21 15:58:10.960381+00	\N	\N	\N	\N
s066326ecad0040960ca46696	4	o4-a514d4f527	0	1	1	2026-12-21 15:58:10.968666+00	2026-12-21 15:58:10.968666+00	\N	\N	\N	\N
s066326ecad0040960ca46696	5	o5-3347f351c6	0	0	1	2026-12-21 15:58:10.976034+00	2026-12-21 15:58:10.976034+00	\N	{"well": "A1"}	\N	\N
s066326ecad0040960ca46696	6	o6-c7ec4802c4	1	0	1	2026-12-21 15:58:11.024842+00	2026-12-21 15:58:11.024842+00	\N	\N	r066326ecae2e5077cb27dd63	\N
s066326ecaf311eae72af56ef	1	o1-a664ce1bf1	2	8.18	1	2026-12-21 15:58:11.080117+00	2026-12-21 15:58:11.080117+00	\N	\N	\N	\N
s066326ecaf311eae72af56ef	2	o2-249524706b	3	12.66	1	2026-12-21 15:58:11.083167+00	2026-12-21 15:58:11.083167+00	\N	\N	\N	2026-12-21 15:58:11.139883+00
s066326ecaf311eae72af56ef	3	o3-9750d4b5f4	1	7.74	1	2026-12-21 15:58:11.09586+00	2026-12-21 15:58:11.09586+00	\N	\N	\N	\N
s066326ecaf311eae72af56ef	4	o4-9f0ea5281b	2	8.22	1	2026-12-21 15:58:11.111098+00	2026-12-21 15:58:11.111098+00	\N	\N	\N	\N
s066326ecaf311eae72af56ef	5	o5-12ed3ee0c0	3	11.16	1	2026-12-21 15:58:11.121568+00	2026-12-21 15:58:11.121568+00	\N	{"well": "A1"}	\N	\N
s066326ecaf311eae72af56ef	6	o6-3553def32a	3	12.32	1	2026-12-21 15:58:11.172148+00	2026-12-21 15:58:11.172148+00	\N	\N	r066326ecb05f2dba67de16f2	\N
s066326ecb1518d4fc29c3522	1	o1-a612d754cb	2	5.18	1	2026-12-21 15:58:11.236903+00	2026-12-21 15:58:11.236903+00	\N	\N	\N	\N
s066326ecb1518d4fc29c3522	2	o2-43b044eae1	0	10.66	1	2026-12-21 15:58:11.249985+00	2026-12-21 15:58:11.249985+00	\N	\N	\N	2026-12-21 15:58:11.318215+00
s066326ecb1518d4fc29c3522	3	o3-d1f9fc7368	1	10.74	1	2026-12-21 15:58:11.265677+00	2026-12-21 15:58:11.265677+00	\N	\N	\N	\N
s066326ecb1518d4fc29c3522	4	o4-45030989ad	0	9.219999999999999	1	2026-12-21 15:58:11.279014+00	2026-12-21 15:58:11.279014+00	\N	\N	\N	\N
s066326ecb1518d4fc29c3522	5	o5-81ad697b77	1	10.16	1	2026-12-21 15:58:11.289255+00	2026-12-21 15:58:11.289255+00	\N	{"well": "A1"}	\N	\N
s066326ecb1518d4fc29c3522	6	o6-faf6a70957	0	10.32	1	2026-12-21 15:58:11.354906+00	2026-12-21 15:58:11.354906+00	\N	\N	r066326ecb31f0eb5c3cc83d9	\N
s066326ecb42334fe3a731802	1	o1-026a931bec	2,3	10.18	1	2026-12-21 15:58:11.426095+00	2026-12-21 15:58:11.426095+00	\N	\N	\N	\N
s066326ecb42334fe3a731802	2	o2-8c50873bc7	0,3	11.66	1	2026-12-21 15:58:11.438037+00	2026-12-21 15:58:11.438037+00	\N	\N	\N	2026-12-21 15:58:11.502092+00
s066326ecb42334fe3a731802	3	o3-2d2cd51ffd	0,1	9.74	1	2026-12-21 15:58:11.450764+00	2026-12-21 15:58:11.450764+00	\N	\N	\N	\N
s066326ecb42334fe3a731802	4	o4-fac43c4f55	2,3	10.219999999999999	1	2026-12-21 15:58:11.46476+00	2026-12-21 15:58:11.46476+00	\N	\N	\N	\N
s066326ecb42334fe3a731802	5	o5-95b3d46387	0,3	10.16	1	2026-12-21 15:58:11.475674+00	2026-12-21 15:58:11.475674+00	\N	{"well": "A1"}	\N	\N
s066326ecb42334fe3a731802	6	o6-68a53cf04e	0,3	11.32	1	2026-12-21 15:58:11.537948+00	2026-12-21 15:58:11.537948+00	\N	\N	r066326ecb60810f90dd05980	\N
s066326ecb6cdf612c96eca21	1	o1-2373a7cd25	3	10.18	1	2026-12-21 15:58:11.607421+00	2026-12-21 15:58:11.607421+00	\N	\N	\N	\N
s066326ecb6cdf612c96eca21	2	o2-f077ac5859	0	11.66	1	2026-12-21 15:58:11.612749+00	2026-12-21 15:58:11.612749+00	\N	\N	\N	2026-12-21 15:58:11.647348+00
s066326ecb6cdf612c96eca21	3	o3-50bafca388	2	7.74	1	2026-12-21 15:58:11.623594+00	2026-12-21 15:58:11.623594+00	\N	\N	\N	\N
s066326ecb6cdf612c96eca21	4	o4-e8079e2bb8	1	9.219999999999999	1	2026-12-21 15:58:11.63007+00	2026-12-21 15:58:11.63007+00	\N	\N	\N	\N
s066326ecb6cdf612c96eca21	5	o5-5fbad3d219	0	10.16	1	2026-12-21 15:58:11.636464+00	2026-12-21 15:58:11.636464+00	\N	{"well": "A1"}	\N	\N
s066326ecb6cdf612c96eca21	6	o6-4dd77528d9	0	11.32	1	2026-12-21 15:58:11.662495+00	2026-12-21 15:58:11.662495+00	\N	\N	r066326ecb80e118fb093c17c	\N
s066326ecb8979df93710d0f1	1	o1-ffc9b179c9	3	10.18	1	2026-12-21 15:58:11.700935+00	2026-12-21 15:58:11.700935+00	\N	\N	\N	\N
s066326ecb8979df93710d0f1	2	o2-8f3fff8a37	0	11.66	1	2026-12-21 15:58:11.708212+00	2026-12-21 15:58:11.708212+00	\N	\N	\N	2026-12-21 15:58:11.743801+00
s066326ecb8979df93710d0f1	3	o3-96777c68a7	2	7.74	1	2026-12-21 15:58:11.71591+00	2026-12-21 15:58:11.71591+00	\N	\N	\N	\N
s066326ecb8979df93710d0f1	4	o4-2502b9e05a	1	9.219999999999999	1	2026-12-21 15:58:11.720997+00	2026-12-21 15:58:11.720997+00	\N	\N	\N	\N
s066326ecb8979df93710d0f1	5	o5-828fe72e86	1	9.16	1	2026-12-21 15:58:11.72778+00	2026-12-21 15:58:11.72778+00	\N	{"well": "A1"}	\N	\N
s066326ecb8979df93710d0f1	6	o6-e06aa1b294	0	11.32	1	2026-12-21 15:58:11.785312+00	2026-12-21 15:58:11.785312+00	\N	\N	r066326ecb9a6c3507d50b17b	\N
s066326ecbb42a98cabb1ebe5	1	o1-850e08f9d3	2	8.18	1	2026-12-21 15:58:11.880185+00	2026-12-21 15:58:11.880185+00	\N	\N	\N	\N
s066326ecbb42a98cabb1ebe5	2	o2-2dc4c22383	3	12.66	1	2026-12-21 15:58:11.891927+00	2026-12-21 15:58:11.891927+00	\N	\N	\N	2026-12-21 15:58:11.94521+00
s066326ecbb42a98cabb1ebe5	3	o3-33f934b75c	2	8.74	1	2026-12-21 15:58:11.902913+00	2026-12-21 15:58:11.902913+00	\N	\N	\N	\N
s066326ecbb42a98cabb1ebe5	4	o4-322b41a031	1	7.220000000000001	1	2026-12-21 15:58:11.913906+00	2026-12-21 15:58:11.913906+00	\N	\N	\N	\N
s066326ecbb42a98cabb1ebe5	5	o5-0c9a6469bb	3	11.16	1	2026-12-21 15:58:11.928198+00	2026-12-21 15:58:11.928198+00	\N	{"well": "A1"}	\N	\N
s066326ecbb42a98cabb1ebe5	6	o6-cc3014502c	3	12.32	1	2026-12-21 15:58:11.968791+00	2026-12-21 15:58:11.968791+00	\N	\N	r066326ecbcafe90ab4f284b9	\N
s066326ecbd4db7bbeb6318a0	1	o1-15dd2826e1	1	9.18	1	2026-12-21 15:58:12.020966+00	2026-12-21 15:58:12.020966+00	\N	\N	\N	\N
s066326ecbd4db7bbeb6318a0	2	o2-4042f4d233	1	10.66	1	2026-12-21 15:58:12.032611+00	2026-12-21 15:58:12.032611+00	\N	\N	\N	2026-12-21 15:58:12.10001+00
s066326ecbd4db7bbeb6318a0	3	o3-78b26ef259	1	9.74	1	2026-12-21 15:58:12.043242+00	2026-12-21 15:58:12.043242+00	\N	\N	\N	\N
s066326ecbd4db7bbeb6318a0	4	o4-48ee56ed8f	1	9.219999999999999	1	2026-12-21 15:58:12.052543+00	2026-12-21 15:58:12.052543+00	\N	\N	\N	\N
s066326ecbd4db7bbeb6318a0	5	o5-5ce300bff5	0	10.16	1	2026-12-21 15:58:12.064781+00	2026-12-21 15:58:12.064781+00	\N	{"well": "A1"}	\N	\N
s066326ecbd4db7bbeb6318a0	6	o6-96dbf4cd95	0	11.32	1	2026-12-21 15:58:12.1446+00	2026-12-21 15:58:12.1446+00	\N	\N	r066326ecbf246bcfc34f4000	\N
s066326ecc02459804319c090	1	o1-99312bad06	2	5.18	1	2026-12-21 15:58:12.196112+00	2026-12-21 15:58:12.196112+00	\N	\N	\N	\N
s066326ecc02459804319c090	2	o2-82e9a39414	0	10.66	1	2026-12-21 15:58:12.202649+00	2026-12-21 15:58:12.202649+00	\N	\N	\N	2026-12-21 15:58:12.236374+00
s066326ecc02459804319c090	3	o3-8a1889c5ea	1	10.74	1	2026-12-21 15:58:12.20978+00	2026-12-21 15:58:12.20978+00	\N	\N	\N	\N
s066326ecc02459804319c090	4	o4-c030a97e59	0	9.219999999999999	1	2026-12-21 15:58:12.214633+00	2026-12-21 15:58:12.214633+00	\N	\N	\N	\N
s066326ecc02459804319c090	5	o5-7a55fa966f	1	10.16	1	2026-12-21 15:58:12.222059+00	2026-12-21 15:58:12.222059+00	\N	{"well": "A1"}	\N	\N
s066326ecc02459804319c090	6	o6-7232aa69ef	0	10.32	1	2026-12-21 15:58:12.258959+00	2026-12-21 15:58:12.258959+00	\N	\N	r066326ecc126f89a8bc09369	\N
s066326ecc196378fe9fd6111	1	o1-8ff1d8260e	4	8.18	1	2026-12-21 15:58:12.293568+00	2026-12-21 15:58:12.293568+00	\N	\N	\N	\N
s066326ecc196378fe9fd6111	2	o2-330718bf63	0,1,2	6.66	1	2026-12-21 15:58:12.302469+00	2026-12-21 15:58:12.302469+00	\N	\N	\N	2026-12-21 15:58:12.342745+00
s066326ecc196378fe9fd6111	3	o3-70f91eb528	0,3,4	9.74	1	2026-12-21 15:58:12.310409+00	2026-12-21 15:58:12.310409+00	\N	\N	\N	\N
s066326ecc196378fe9fd6111	4	o4-fd1f42e38a	3	6.22	1	2026-12-21 15:58:12.319474+00	2026-12-21 15:58:12.319474+00	\N	\N	\N	\N
s066326ecc196378fe9fd6111	5	o5-bb41230eae	1,3,4	9.16	1	2026-12-21 15:58:12.327958+00	2026-12-21 15:58:12.327958+00	\N	{"well": "A1"}	\N	\N
s066326ecc196378fe9fd6111	6	o6-c0c79282c0	0,1,2	6.32	1	2026-12-21 15:58:12.378831+00	2026-12-21 15:58:12.378831+00	\N	\N	r066326ecc2d9470caf80239f	\N
s066326ecc3698c2e3814be4c	1	o1-7223f1c783	0	10.18	1	2026-12-21 15:58:12.406455+00	2026-12-21 15:58:12.406455+00	\N	\N	\N	\N
s066326ecc3698c2e3814be4c	2	o2-4441e93e18	1	10.66	1	2026-12-21 15:58:12.409751+00	2026-12-21 15:58:12.409751+00	\N	\N	\N	2026-12-21 15:58:12.429033+00
s066326ecc3698c2e3814be4c	3	o3-1ca83ee97d	1	9.74	1	2026-12-21 15:58:12.413182+00	2026-12-21 15:58:12.413182+00	\N	\N	\N	\N
s066326ecc3698c2e3814be4c	4	o4-30217064b4	0	10.219999999999999	1	2026-12-21 15:58:12.416763+00	2026-12-21 15:58:12.416763+00	\N	\N	\N	\N
s066326ecc3698c2e3814be4c	5	o5-18cdf5d635	1	9.16	1	2026-12-21 15:58:12.419886+00	2026-12-21 15:58:12.419886+00	\N	{"well": "A1"}	\N	\N
s066326ecc3698c2e3814be4c	6	o6-c3476adc31	1	10.32	1	2026-12-21 15:58:12.441081+00	2026-12-21 15:58:12.441081+00	\N	\N	r066326ecc3efc17a8d40f998	\N
\.
COPY public.nextmeasure_receipts (key, study_id, fingerprint, result, created_at) FROM stdin;
13d9f654473f3a32219ad20e090b92a1714f127dc6a9d81690ed0108e88d4437	s066326eca9933da6e93dea45	5ab6440232084f9597398177a5a8dc5703b42f7dce41655da08d3f3b2eead136	{"first": 5, "count": 1, "tag": "916032eaa7"}	2026-12-21 15:58:10.732709+00
17a49c939d67c9ccc0e3b500c5646e1da109aa33fcb2ed7c5835d30c8131b1ce	s066326ecaab0ec902c4b0774	dbc25ccb2be2e31903a5b9c81e3eb35ddc6790c3926f0f239053b872b070b6ff	{"first": 5, "count": 1, "tag": "ce44709efd"}	2026-12-21 15:58:10.806347+00
0b4b0ced97a62af26d514ed32395feb0f95fa806faf89e263e9b111884a113c4	s066326ecac01a284be3cc151	2c4c273e610ecea47d1f03673690b66cd8ecf5ac39357238a6f7c3249780ff1a	{"first": 5, "count": 1, "tag": "65654de411"}	2026-12-21 15:58:10.883271+00
7dc10326d1b4471fbfcffbdbc258708f078809dd5816f456d984bf80cb3d12ff	s066326ecad0040960ca46696	be6a316c16fee65c1faaeb85a30312398c13e8b44ee2a099e44764ebdb6cf8e2	{"first": 5, "count": 1, "tag": "3347f351c6"}	2026-12-21 15:58:10.976209+00
94cdc1597b935a5648e682541d60e6f0ba95b9599ad47e46a3dabcdb509e2e99	s066326ecaf311eae72af56ef	25665d71f63295e70c117228538dc43f468c95ed34c9889772dd7a397e92d755	{"first": 5, "count": 1, "tag": "12ed3ee0c0"}	2026-12-21 15:58:11.121765+00
22e4529ceee1ff2bb3a7655d82dc652e2e6cde617f44316ccb0ebf9c261e08d3	s066326ecb1518d4fc29c3522	785bb16b65cc3f0333c45c039ab19a5459726a546eacc36b463a3b57d8f2d53b	{"first": 5, "count": 1, "tag": "81ad697b77"}	2026-12-21 15:58:11.289426+00
f5610a2fc451a7043a7e8ab114e7aaee62ad954e14441421b6cfe67fe067068d	s066326ecb42334fe3a731802	b38bb6b527980e4b24fe6824f4201bafab4257f20278ae8548c94334dade0cfd	{"first": 5, "count": 1, "tag": "95b3d46387"}	2026-12-21 15:58:11.47586+00
178eaa3ef28cd988a29515f10a7b1fd18508833c889ba3c8e227847818ca7adf	s066326ecb6cdf612c96eca21	5ab6440232084f9597398177a5a8dc5703b42f7dce41655da08d3f3b2eead136	{"first": 5, "count": 1, "tag": "5fbad3d219"}	2026-12-21 15:58:11.636623+00
2537ff08cf8f6a92cb37a68fd7986c14fcf621dda1a54c13cd120f7297eaffd5	s066326ecb8979df93710d0f1	2c4c273e610ecea47d1f03673690b66cd8ecf5ac39357238a6f7c3249780ff1a	{"first": 5, "count": 1, "tag": "828fe72e86"}	2026-12-21 15:58:11.727922+00
12a439e2777e5b0be949f930f16d53c4793fc8b21a14d91d585dc086f9417143	s066326ecbb42a98cabb1ebe5	25665d71f63295e70c117228538dc43f468c95ed34c9889772dd7a397e92d755	{"first": 5, "count": 1, "tag": "0c9a6469bb"}	2026-12-21 15:58:11.928546+00
b00c21c2cdd645fc11cd70839153852b7552c2d8b5017b62a83a6a6248730573	s066326ecbd4db7bbeb6318a0	5ab6440232084f9597398177a5a8dc5703b42f7dce41655da08d3f3b2eead136	{"first": 5, "count": 1, "tag": "5ce300bff5"}	2026-12-21 15:58:12.065039+00
76f41946f346655133dd3fe6c690d2529534eb9e74ee16a85cb7742c8bec37ef	s066326ecc02459804319c090	785bb16b65cc3f0333c45c039ab19a5459726a546eacc36b463a3b57d8f2d53b	{"first": 5, "count": 1, "tag": "7a55fa966f"}	2026-12-21 15:58:12.222217+00
c7bf96c8f451a536bbe41fac9bfded4890ef961147c2ac401514cd51c5dbb8c6	s066326ecc196378fe9fd6111	8ac203b5281fbc350b3f1ff423f073fde7f48a9884a3a2e985dbb0769761d14b	{"first": 5, "count": 1, "tag": "bb41230eae"}	2026-12-21 15:58:12.32812+00
355ccb0081b2be5c2a3a00e2c02e5a360ca42dfac53e51a4165598003c13e2e7	s066326ecc3698c2e3814be4c	2c4c273e610ecea47d1f03673690b66cd8ecf5ac39357238a6f7c3249780ff1a	{"first": 5, "count": 1, "tag": "18cdf5d635"}	2026-12-21 15:58:12.420081+00
\.
COPY public.nextmeasure_reservations (study_id, id, sequence, target, state, detail, created_at, expires_at) FROM stdin;
s066326eca9933da6e93dea45	r066326ecaa2ef8e1ed7d71b9	80000	1	answered	{"worker": "reader", "grounds": {"mean": 5.109999999999999, "sd": 0.7071067811865476, "knowledge_gradient": 1.948395666152658e-29, "log_knowledge_gradient": -66.10796139819044, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 15:58:10.747122+00	2999-01-01 00:00:00+00
s066326eca9933da6e93dea45	r066326ecaa2f49e286ec3a62	80001	1	released	{"worker": "reader", "grounds": {"mean": 5.109999999999999, "sd": 0.7071067811865476, "knowledge_gradient": 1.017043389304978e-55, "log_knowledge_gradient": -126.62528033449948, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 15:58:10.747122+00	2999-01-01 00:00:00+00
s066326eca9933da6e93dea45	r066326ecaa2f5c492acedb1a	80002	0	open	{"worker": "reader", "grounds": {"mean": 9.563076923076924, "sd": 0.5547001962252291, "knowledge_gradient": 1.2934959214319598e-63, "log_knowledge_gradient": -144.80551228911156, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 15:58:10.747122+00	2999-01-01 00:00:00+00
s066326ecaab0ec902c4b0774	r066326ecab9bc694da966730	80000	9	answered	{"worker": "reader", "grounds": {"mean": 9.416840141950075, "sd": 2.4314976105165185, "knowledge_gradient": 0.35045660389305877, "log_knowledge_gradient": -1.0485183921755163, "policy": "kg_lookahead", "exact": false, "reason": "It is part of a start that covers every feature's levels evenly."}}	2026-12-21 15:58:10.840513+00	2999-01-01 00:00:00+00
s066326ecaab0ec902c4b0774	r066326ecab9c206619f09a28	80001	11	released	{"worker": "reader", "grounds": {"mean": 9.570347273845293, "sd": 2.387379894433906, "knowledge_gradient": 0.34443002162446174, "log_knowledge_gradient": -1.0658643394249805, "policy": "kg_lookahead", "exact": false, "reason": "It is part of a start that covers every feature's levels evenly."}}	2026-12-21 15:58:10.840513+00	2999-01-01 00:00:00+00
s066326ecaab0ec902c4b0774	r066326ecab9c3325d3219cdf	80002	6	open	{"worker": "reader", "grounds": {"mean": 10.786891497397157, "sd": 1.6844288542088288, "knowledge_gradient": 0.5048107110186785, "log_knowledge_gradient": -0.6835717496389587, "policy": "kg_lookahead", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient, allowing for follow-up)."}}	2026-12-21 15:58:10.840513+00	2999-01-01 00:00:00+00
s066326ecac01a284be3cc151	r066326ecac97aaf3c653c621	80000	0	answered	{"worker": "reader", "grounds": {"mean": 9.12315789473684, "sd": 0.8111071056538127, "knowledge_gradient": 0.08686812813009075, "log_knowledge_gradient": -2.443364078886629, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 15:58:10.904998+00	2999-01-01 00:00:00+00
s066326ecac01a284be3cc151	r066326ecac97f1e8837115ca	80001	0	released	{"worker": "reader", "grounds": {"mean": 9.12315789473684, "sd": 0.8111071056538127, "knowledge_gradient": 0.0365447788916082, "log_knowledge_gradient": -3.309216951372964, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 15:58:10.904998+00	2999-01-01 00:00:00+00
s066326ecac01a284be3cc151	r066326ecac98024b34690087	80002	0	open	{"worker": "reader", "grounds": {"mean": 9.12315789473684, "sd": 0.8111071056538127, "knowledge_gradient": 0.01670681279817723, "log_knowledge_gradient": -4.091938690762555, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 15:58:10.904998+00	2999-01-01 00:00:00+00
s066326ecad0040960ca46696	r066326ecae2e5077cb27dd63	80000	1	answered	{"worker": "reader", "grounds": {"mean": 0.6, "sd": 0.2, "knowledge_gradient": 0.0, "log_knowledge_gradient": null, "policy": "kg_star", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient per measurement, over 2 repeats)."}}	2026-12-21 15:58:11.009099+00	2999-01-01 00:00:00+00
s066326ecad0040960ca46696	r066326ecae2ea42cc4fc8612	80001	0	released	{"worker": "reader", "grounds": {"mean": 0.6666666666666666, "sd": 0.1781741612749496, "knowledge_gradient": 0.009523809523809526, "log_knowledge_gradient": -4.653960350157523, "policy": "kg_star", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 15:58:11.009099+00	2999-01-01 00:00:00+00
s066326ecad0040960ca46696	r066326ecae2eb7f799ea75d4	80002	1	open	{"worker": "reader", "grounds": {"mean": 0.6, "sd": 0.2, "knowledge_gradient": 0.0, "log_knowledge_gradient": null, "policy": "kg_star", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient per measurement, over 2 repeats); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 15:58:11.009099+00	2999-01-01 00:00:00+00
s066326ecaf311eae72af56ef	r066326ecb05f2dba67de16f2	80000	3	answered	{"worker": "reader", "grounds": {"mean": 10.495384615384616, "sd": 1.6641005886756874, "knowledge_gradient": 0.31225405989100635, "log_knowledge_gradient": -1.1639381280081134, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 15:58:11.152681+00	2999-01-01 00:00:00+00
s066326ecaf311eae72af56ef	r066326ecb05f6455cfc966b1	80001	1	released	{"worker": "reader", "grounds": {"mean": 8.870000000000001, "sd": 1.4142135623730951, "knowledge_gradient": 0.21679575221758648, "log_knowledge_gradient": -1.5287996027009063, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 15:58:11.152681+00	2999-01-01 00:00:00+00
s066326ecaf311eae72af56ef	r066326ecb05f74cb9ba96247	80002	2	open	{"worker": "reader", "grounds": {"mean": 8.622222222222222, "sd": 1.3333333333333333, "knowledge_gradient": 0.18763682592970246, "log_knowledge_gradient": -1.6732469614094503, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 15:58:11.152681+00	2999-01-01 00:00:00+00
s066326ecb1518d4fc29c3522	r066326ecb31f0eb5c3cc83d9	80000	0	answered	{"worker": "reader", "grounds": {"mean": 9.879437148217635, "sd": 1.5893642751897787, "knowledge_gradient": 0.3222834233299405, "log_knowledge_gradient": -1.1323239239068301, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 15:58:11.332874+00	2999-01-01 00:00:00+00
s066326ecb1518d4fc29c3522	r066326ecb31f676abf5a3d31	80001	0	released	{"worker": "reader", "grounds": {"mean": 9.879437148217635, "sd": 1.5893642751897787, "knowledge_gradient": 0.20856488023416447, "log_knowledge_gradient": -1.5675051099655049, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 15:58:11.332874+00	2999-01-01 00:00:00+00
s066326ecb1518d4fc29c3522	r066326ecb31f7c7722160b42	80002	1	open	{"worker": "reader", "grounds": {"mean": 9.844146341463414, "sd": 1.2217540369604958, "knowledge_gradient": 0.20638425648775302, "log_knowledge_gradient": -1.5780155249905683, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 15:58:11.332874+00	2999-01-01 00:00:00+00
s066326ecb42334fe3a731802	r066326ecb60810f90dd05980	80000	0,3	answered	{"worker": "reader", "grounds": {"mean": 9.890935251798561, "sd": 0.897638789092502, "knowledge_gradient": 0.13354125293469304, "log_knowledge_gradient": -2.013344838129056, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 15:58:11.523596+00	2999-01-01 00:00:00+00
s066326ecb42334fe3a731802	r066326ecb6086425aac96147	80001	2,3	released	{"worker": "reader", "grounds": {"mean": 10.121342925659471, "sd": 0.6908098330363172, "knowledge_gradient": 0.06317566716356483, "log_knowledge_gradient": -2.761836065200684, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 15:58:11.523596+00	2999-01-01 00:00:00+00
s066326ecb42334fe3a731802	r066326ecb60877953d06c67d	80002	0,3	open	{"worker": "reader", "grounds": {"mean": 9.890935251798561, "sd": 0.897638789092502, "knowledge_gradient": 0.05750106137960184, "log_knowledge_gradient": -2.855951872573509, "policy": "kg", "exact": true, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 15:58:11.523596+00	2999-01-01 00:00:00+00
s066326ecb6cdf612c96eca21	r066326ecb80e118fb093c17c	80000	0	answered	{"worker": "reader", "grounds": {"mean": 10.16, "sd": null, "knowledge_gradient": 0.563926534206833, "log_knowledge_gradient": -0.5728312944669762, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 15:58:11.656206+00	2999-01-01 00:00:00+00
s066326ecb6cdf612c96eca21	r066326ecb80e4b8c80337248	80001	3	released	{"worker": "reader", "grounds": {"mean": 10.18, "sd": 0.6626126738567226, "knowledge_gradient": 0.563926534206833, "log_knowledge_gradient": -0.5728312944669762, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 15:58:11.656206+00	2999-01-01 00:00:00+00
s066326ecb6cdf612c96eca21	r066326ecb80e5c18c3f43192	80002	3	open	{"worker": "reader", "grounds": {"mean": 10.18, "sd": 0.6626126738567226, "knowledge_gradient": 0.32145722029982843, "log_knowledge_gradient": -1.1348908069891226, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 15:58:11.656206+00	2999-01-01 00:00:00+00
s066326ecb8979df93710d0f1	r066326ecb9a6c3507d50b17b	80000	0	answered	{"worker": "reader", "grounds": {"mean": null, "sd": null, "knowledge_gradient": null, "log_knowledge_gradient": null, "policy": "kg", "exact": false, "reason": "It has no prior and no measurement yet, so it is measured first."}}	2026-12-21 15:58:11.760832+00	2999-01-01 00:00:00+00
s066326ecb8979df93710d0f1	r066326ecb9a70bd4aec8a3e4	80001	0	released	{"worker": "reader", "grounds": {"mean": null, "sd": null, "knowledge_gradient": 0.007482977597025983, "log_knowledge_gradient": -4.895124491737658, "policy": "kg", "exact": false, "reason": "It has no prior and too few measurements to estimate its own noise, so it is measured again; it is already reserved, so this is a deliberate replicate."}}	2026-12-21 15:58:11.760832+00	2999-01-01 00:00:00+00
s066326ecb8979df93710d0f1	r066326ecb9a720ea5f86131b	80002	3	open	{"worker": "reader", "grounds": {"mean": 10.18, "sd": null, "knowledge_gradient": 0.16341033304973754, "log_knowledge_gradient": -1.8114908607971656, "policy": "kg", "exact": false, "reason": "It has no prior and too few measurements to estimate its own noise, so it is measured again."}}	2026-12-21 15:58:11.760832+00	2999-01-01 00:00:00+00
s066326ecbb42a98cabb1ebe5	r066326ecbcafe90ab4f284b9	80000	3	answered	{"worker": "reader", "grounds": {"mean": 10.576846954998215, "sd": 1.0, "knowledge_gradient": 0.2066838928886755, "log_knowledge_gradient": -1.5765647403976122, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 15:58:11.959774+00	2999-01-01 00:00:00+00
s066326ecbb42a98cabb1ebe5	r066326ecbcb06c99c0bf317a	80001	2	released	{"worker": "reader", "grounds": {"mean": 8.793514566184713, "sd": 1.0, "knowledge_gradient": 0.15285664251947081, "log_knowledge_gradient": -1.8782547738239623, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 15:58:11.959774+00	2999-01-01 00:00:00+00
s066326ecbb42a98cabb1ebe5	r066326ecbcb089bd4af54f18	80002	1	open	{"worker": "reader", "grounds": {"mean": 8.482615577752307, "sd": 1.0, "knowledge_gradient": 0.08809966270048919, "log_knowledge_gradient": -2.429286574645639, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 15:58:11.959774+00	2999-01-01 00:00:00+00
s066326ecbd4db7bbeb6318a0	r066326ecbf246bcfc34f4000	80000	0	answered	{"worker": "reader", "grounds": {"mean": 9.924527377593098, "sd": 0.3420528272599591, "knowledge_gradient": 0.0005058617357388181, "log_knowledge_gradient": -7.5892471755442905, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 15:58:12.120679+00	2999-01-01 00:00:00+00
s066326ecbd4db7bbeb6318a0	r066326ecbf24bef391217dc5	80001	0	released	{"worker": "reader", "grounds": {"mean": 9.924527377593098, "sd": 0.3420528272599591, "knowledge_gradient": 4.151328537535248e-07, "log_knowledge_gradient": -14.69466723841967, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 15:58:12.120679+00	2999-01-01 00:00:00+00
s066326ecbd4db7bbeb6318a0	r066326ecbf24d4e4778372cb	80002	0	open	{"worker": "reader", "grounds": {"mean": 9.924527377593098, "sd": 0.3420528272599591, "knowledge_gradient": 3.3275321695898035e-11, "log_knowledge_gradient": -24.126205083898522, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 15:58:12.120679+00	2999-01-01 00:00:00+00
s066326ecc02459804319c090	r066326ecc126f89a8bc09369	80000	0	answered	{"worker": "reader", "grounds": {"mean": 9.250897058206071, "sd": 0.5336777241088833, "knowledge_gradient": 0.000124725110638737, "log_knowledge_gradient": -8.989398357156135, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 15:58:12.252404+00	2999-01-01 00:00:00+00
s066326ecc02459804319c090	r066326ecc1273f57e6e031a9	80001	0	released	{"worker": "reader", "grounds": {"mean": 9.250897058206071, "sd": 0.5336777241088833, "knowledge_gradient": 3.5788606401536597e-09, "log_knowledge_gradient": -19.44822134412861, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 15:58:12.252404+00	2999-01-01 00:00:00+00
s066326ecc02459804319c090	r066326ecc12752657cbff7bb	80002	1	open	{"worker": "reader", "grounds": {"mean": 10.37599535515873, "sd": 0.3777860571032518, "knowledge_gradient": 3.0794375099066102e-09, "log_knowledge_gradient": -19.598518883292904, "policy": "kg", "exact": false, "reason": "Measuring it is expected to improve the final choice the most (knowledge gradient)."}}	2026-12-21 15:58:12.252404+00	2999-01-01 00:00:00+00
s066326ecc196378fe9fd6111	r066326ecc2d9470caf80239f	80000	0,1,2	answered	{"worker": "reader", "grounds": {"mean": 9.210312346499446, "sd": 1.955704557370493, "knowledge_gradient": 0.47066126136355413, "log_knowledge_gradient": -0.75361663401806, "policy": "kg", "exact": false, "reason": "The prior is still being learned, so the portfolio least like those tried is measured first."}}	2026-12-21 15:58:12.363587+00	2999-01-01 00:00:00+00
s066326ecc196378fe9fd6111	r066326ecc2d9a1bffdf22b33	80001	2,3,4	released	{"worker": "reader", "grounds": {"mean": 9.242205534564981, "sd": 1.5387377126927075, "knowledge_gradient": 0.4119029090828487, "log_knowledge_gradient": -0.8869676149701191, "policy": "kg", "exact": false, "reason": "The prior is still being learned, so the portfolio least like those tried is measured first."}}	2026-12-21 15:58:12.363587+00	2999-01-01 00:00:00+00
s066326ecc196378fe9fd6111	r066326ecc2d9c1c258bf4591	80002	1,2,4	open	{"worker": "reader", "grounds": {"mean": 9.522401764615775, "sd": 1.6707048443331118, "knowledge_gradient": 0.323863749674664, "log_knowledge_gradient": -1.127432377331016, "policy": "kg", "exact": false, "reason": "The prior is still being learned, so the portfolio least like those tried is measured first."}}	2026-12-21 15:58:12.363587+00	2999-01-01 00:00:00+00
s066326ecc3698c2e3814be4c	r066326ecc3efc17a8d40f998	80000	1	answered	{"worker": "reader", "grounds": {"mean": 6.633333333333332, "sd": 0.5773502691896257, "knowledge_gradient": 5.796849291784216e-19, "log_knowledge_gradient": -41.9918022224894, "policy": "kg", "exact": true, "reason": "It best balances its own expected result with what it teaches for later trials (knowledge gradient)."}}	2026-12-21 15:58:12.434878+00	2999-01-01 00:00:00+00
s066326ecc3698c2e3814be4c	r066326ecc3f007e79e43ddf9	80001	1	released	{"worker": "reader", "grounds": {"mean": 6.633333333333332, "sd": 0.5773502691896257, "knowledge_gradient": 1.4164766463654422e-29, "log_knowledge_gradient": -66.42679514353294, "policy": "kg", "exact": true, "reason": "It best balances its own expected result with what it teaches for later trials (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 15:58:12.434878+00	2999-01-01 00:00:00+00
s066326ecc3698c2e3814be4c	r066326ecc3f024382872259e	80002	1	open	{"worker": "reader", "grounds": {"mean": 6.633333333333332, "sd": 0.5773502691896257, "knowledge_gradient": 1.0790498073203335e-42, "log_knowledge_gradient": -96.63249305990877, "policy": "kg", "exact": true, "reason": "It best balances its own expected result with what it teaches for later trials (knowledge gradient); it is already reserved, so this is a deliberate replicate."}}	2026-12-21 15:58:12.434878+00	2999-01-01 00:00:00+00
\.
COPY public.nextmeasure_retired (study_id, place) FROM stdin;
s066326eca9933da6e93dea45	2
s066326ecad0040960ca46696	2
s066326ecb6cdf612c96eca21	4
s066326ecb8979df93710d0f1	4
s066326ecc3698c2e3814be4c	2
\.
COPY public.nextmeasure_schema_version (version_num) FROM stdin;
0002
\.
COPY public.nextmeasure_simulation_inputs (id, document, columns, covariance) FROM stdin;
\.
COPY public.nextmeasure_simulations (id, study_id, state, summary, replications_done, error, results, created_at, finished_at, due_at, holder, attempts, checkpoint) FROM stdin;
j066326ecc494e26ec6ee29de	s066326eca9933da6e93dea45	done	{"budget": 2, "replications": 10, "seed": 7, "revision": 12, "policies": ["kg", "explore"], "truths": "belief", "warnings": []}	10	\N	[{"policy": "kg", "label": "kg", "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0, "probability_correct_standard_error": 0.0, "chosen_value": 9.647849667014663, "distinct_targets": 2.0, "measurements": 2.0, "measurement_cost": 2.0, "differences": [{"against": "explore", "difference": 0.0, "standard_error": 0.0}], "curve": [{"measurements": 0, "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0}, {"measurements": 1, "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0}, {"measurements": 2, "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0}]}, {"policy": "explore", "label": "explore", "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0, "probability_correct_standard_error": 0.0, "chosen_value": 9.647849667014663, "distinct_targets": 1.6, "measurements": 2.0, "measurement_cost": 2.0, "differences": [{"against": "kg", "difference": 0.0, "standard_error": 0.0}], "curve": [{"measurements": 0, "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0}, {"measurements": 1, "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0}, {"measurements": 2, "opportunity_cost": 0.0, "standard_error": 0.0, "probability_correct": 1.0}]}]	2026-12-21 15:58:12.477266+00	2026-12-21 15:58:31.658518+00	\N	\N	0	\N
\.
COPY public.nextmeasure_studies (id, created_at, settings, target_count, log_length, revision, entries_revision, retired_revision, reservations_revision) FROM stdin;
s066326eca9933da6e93dea45	2026-12-21 15:58:10.707279+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":1.0,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	3	6	12	11	12	10
s066326ecaab0ec902c4b0774	2026-12-21 15:58:10.780404+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":"%","goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":null,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	12	6	10	1	0	10
s066326ecac01a284be3cc151	2026-12-21 15:58:10.866603+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":1.0,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	3	6	10	1	0	10
s066326ecad0040960ca46696	2026-12-21 15:58:10.931787+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"binary","noise_sd":null,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	3	6	12	11	12	10
s066326ecaf311eae72af56ef	2026-12-21 15:58:11.075366+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"graph","unit":"min","goal":"minimize","objective":"final","discount":null,"outcome":"numeric","noise_sd":2.0,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7,"source":"depot","destination":"site","directed":true}	4	6	10	1	0	10
s066326ecb1518d4fc29c3522	2026-12-21 15:58:11.214753+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"portfolio","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":2.0,"noise_model":"shared","prior":{"mean":10.0,"sd":3.0},"measurement_cost":null,"seed":7}	3	6	10	1	0	10
s066326ecb42334fe3a731802	2026-12-21 15:58:11.399496+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"portfolio","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":1.0,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7,"size":2,"max_price":9.0}	4	6	10	1	0	10
s066326ecb6cdf612c96eca21	2026-12-21 15:58:11.574272+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":null,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	5	6	12	11	12	10
s066326ecb8979df93710d0f1	2026-12-21 15:58:11.691429+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":null,"noise_model":"per_target","prior":null,"measurement_cost":null,"seed":7}	5	6	12	11	12	10
s066326ecbb42a98cabb1ebe5	2026-12-21 15:58:11.866291+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"graph","unit":"min","goal":"minimize","objective":"final","discount":null,"outcome":"numeric","noise_sd":null,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7,"source":"depot","destination":"site","directed":false}	4	6	10	1	0	10
s066326ecbd4db7bbeb6318a0	2026-12-21 15:58:12.000203+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":null,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	3	6	10	1	0	10
s066326ecc02459804319c090	2026-12-21 15:58:12.186217+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"portfolio","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":null,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	3	6	10	1	0	10
s066326ecc196378fe9fd6111	2026-12-21 15:58:12.280897+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"portfolio","unit":null,"goal":"maximize","objective":"final","discount":null,"outcome":"numeric","noise_sd":null,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7,"size":{"min":1,"max":3}}	5	6	10	1	0	10
s066326ecc3698c2e3814be4c	2026-12-21 15:58:12.400532+00	{"name":null,"budget":200,"policy":"auto","stop_when":null,"metadata":{"note":"O'Neil \\\\ µ"},"kind":"alternatives","unit":null,"goal":"minimize","objective":"cumulative","discount":null,"outcome":"numeric","noise_sd":1.0,"noise_model":"shared","prior":null,"measurement_cost":null,"seed":7}	3	6	12	11	12	10
\.
COPY public.nextmeasure_tallies (study_id, target, revision, measurements, exact_count, unstated_count, unstated_readings, total, stated_precision, stated_mean, exact_value, unstated_mean, unstated_spread) FROM stdin;
s066326eca9933da6e93dea45	0	6	3	0	0	0	31.080000000000002	3	10.36	0	0	0
s066326eca9933da6e93dea45	1	9	2	0	0	0	19.54	2	9.77	0	0	0
s066326ecaab0ec902c4b0774	0	4	1	0	1	1	6.74	0	0	0	6.74	0
s066326ecaab0ec902c4b0774	2	5	1	0	1	1	11.219999999999999	0	0	0	11.219999999999999	0
s066326ecaab0ec902c4b0774	4	6	1	0	1	1	11.16	0	0	0	11.16	0
s066326ecaab0ec902c4b0774	7	2	1	0	1	1	10.18	0	0	0	10.18	0
s066326ecaab0ec902c4b0774	9	9	1	0	1	1	7.32	0	0	0	7.32	0
s066326ecac01a284be3cc151	0	9	2	0	0	0	22.060000000000002	2	11.030000000000001	0	0	0
s066326ecac01a284be3cc151	1	6	3	0	0	0	27.56	3	9.186666666666666	0	0	0
s066326ecad0040960ca46696	0	7	4	0	4	4	3	0	0	0	0.75	0.75
s066326ecad0040960ca46696	1	9	1	0	1	1	0	0	0	0	0	0
s066326ecaf311eae72af56ef	1	4	1	0	0	0	-7.74	0.25	-7.74	0	0	0
s066326ecaf311eae72af56ef	2	5	2	0	0	0	-16.4	0.5	-8.2	0	0	0
s066326ecaf311eae72af56ef	3	9	2	0	0	0	-23.48	0.5	-11.74	0	0	0
s066326ecb1518d4fc29c3522	0	9	2	0	0	0	19.54	0.5	9.77	0	0	0
s066326ecb1518d4fc29c3522	1	6	2	0	0	0	20.9	0.5	10.45	0	0	0
s066326ecb1518d4fc29c3522	2	2	1	0	0	0	5.18	0.25	5.18	0	0	0
s066326ecb42334fe3a731802	0,1	4	1	0	0	0	9.74	1	9.74	0	0	0
s066326ecb42334fe3a731802	0,3	9	2	0	0	0	21.48	2	10.74	0	0	0
s066326ecb42334fe3a731802	2,3	5	2	0	0	0	20.4	2	10.2	0	0	0
s066326ecb6cdf612c96eca21	0	9	2	0	2	2	21.48	0	0	0	10.74	0.6728000000000002
s066326ecb6cdf612c96eca21	1	5	1	0	1	1	9.219999999999999	0	0	0	9.219999999999999	0
s066326ecb6cdf612c96eca21	2	4	1	0	1	1	7.74	0	0	0	7.74	0
s066326ecb6cdf612c96eca21	3	2	1	0	1	1	10.18	0	0	0	10.18	0
s066326ecb8979df93710d0f1	0	9	1	0	1	1	11.32	0	0	0	11.32	0
s066326ecb8979df93710d0f1	1	6	2	0	2	2	18.38	0	0	0	9.19	0.0017999999999999232
s066326ecb8979df93710d0f1	2	4	1	0	1	1	7.74	0	0	0	7.74	0
s066326ecb8979df93710d0f1	3	2	1	0	1	1	10.18	0	0	0	10.18	0
s066326ecbb42a98cabb1ebe5	1	5	1	0	1	1	-7.220000000000001	0	0	0	-7.220000000000001	0
s066326ecbb42a98cabb1ebe5	2	4	2	0	2	2	-16.92	0	0	0	-8.46	0.15680000000000027
s066326ecbb42a98cabb1ebe5	3	9	2	0	2	2	-23.48	0	0	0	-11.74	0.6728000000000002
s066326ecbd4db7bbeb6318a0	0	9	2	0	2	2	21.48	0	0	0	10.74	0.6728000000000002
s066326ecbd4db7bbeb6318a0	1	7	3	0	3	3	28.14	0	0	0	9.38	0.1952000000000009
s066326ecc02459804319c090	0	9	2	0	2	2	19.54	0	0	0	9.77	0.6050000000000015
s066326ecc02459804319c090	1	6	2	0	2	2	20.9	0	0	0	10.45	0.16820000000000004
s066326ecc02459804319c090	2	2	1	0	1	1	5.18	0	0	0	5.18	0
s066326ecc196378fe9fd6111	0,1,2	9	1	0	1	1	6.32	0	0	0	6.32	0
s066326ecc196378fe9fd6111	0,3,4	4	1	0	1	1	9.74	0	0	0	9.74	0
s066326ecc196378fe9fd6111	1,3,4	6	1	0	1	1	9.16	0	0	0	9.16	0
s066326ecc196378fe9fd6111	3	5	1	0	1	1	6.22	0	0	0	6.22	0
s066326ecc196378fe9fd6111	4	2	1	0	1	1	8.18	0	0	0	8.18	0
s066326ecc3698c2e3814be4c	0	5	2	0	0	0	-20.4	2	-10.2	0	0	0
s066326ecc3698c2e3814be4c	1	9	3	0	0	0	-29.22	3	-9.739999999999998	0	0	0
\.
COPY public.nextmeasure_tokens (id, study_id, role, name, secret_hash, created_at) FROM stdin;
t066326ecaaa2404d4a8829d3	s066326eca9933da6e93dea45	measure	"reader"	31f7661e9c2bd65c12cf117b9a2c6fac4afadded97d66ff22e2581fd22f14ff3	2026-12-21 15:58:10.776673+00
t066326ecabf4c18117aef2e0	s066326ecaab0ec902c4b0774	measure	"reader"	1f01fcbe2d91b19975d8d24f66830603341c472b04a2ab02132b8201a13ced29	2026-12-21 15:58:10.863333+00
t066326ecacdeede413e24074	s066326ecac01a284be3cc151	measure	"reader"	7929c6ca04d3bcb3a1af89ec7ac7f654e9528172e2498655dad5ecb70b47f618	2026-12-21 15:58:10.92328+00
t066326ecaf22e29b5a596128	s066326ecad0040960ca46696	measure	"reader"	77703c003333c30ba785c74908f678fe90b8e7e74bc4a9c0db1ebe9819e00fc8	2026-12-21 15:58:11.07175+00
t066326ecb12a5ded0b536f04	s066326ecaf311eae72af56ef	measure	"reader"	6b50a8e2e837d0860e61beca2d3e22efe2bf96df7805011f2836f699c11cd27b	2026-12-21 15:58:11.204747+00
t066326ecb3d9c2639caee76f	s066326ecb1518d4fc29c3522	measure	"reader"	2971fdad822ffa9287cdfbc992399fdab110496e6922783e0b90a60932d1726d	2026-12-21 15:58:11.380713+00
t066326ecb6902e5a4c945f46	s066326ecb42334fe3a731802	measure	"reader"	1885ed89a285a3724e431e4ee036fbbd673255b5962f6959d1a0d907174f5674	2026-12-21 15:58:11.558493+00
t066326ecb88916395d6d31b5	s066326ecb6cdf612c96eca21	measure	"reader"	6ac5fd6551c77b8b1b3d899cd30145dda222ab61d1b535b8fd594dfadeaeebf6	2026-12-21 15:58:11.687734+00
t066326ecbb05109a0808fb5b	s066326ecb8979df93710d0f1	measure	"reader"	2f589cd1c8d62c8afa7a92db91736503885c9aafc91610504d4569108ba957c2	2026-12-21 15:58:11.85055+00
t066326ecbd2cbfa09ff5b602	s066326ecbb42a98cabb1ebe5	measure	"reader"	be62fd81ad0770b0f3e9aefabd6cfbc017d77055ea848476e4322d71eb7ad63b	2026-12-21 15:58:11.991789+00
t066326ecc00f3b83044048b3	s066326ecbd4db7bbeb6318a0	measure	"reader"	39c4cef71ebac6eb92b743f831b31d515934ab234063c9c5f0541c7baf476939	2026-12-21 15:58:12.180835+00
t066326ecc17f62f1efa914ba	s066326ecc02459804319c090	measure	"reader"	18712391ccaec18af1d848f102a8c097cdf6009e3aeaa11abcccbd8a07e96bd6	2026-12-21 15:58:12.275078+00
t066326ecc35c6071eb6670b9	s066326ecc196378fe9fd6111	measure	"reader"	43273a545d123e25fa6eb7df443cf975311e6f7641bbf1e9f9041d94b9ee08c1	2026-12-21 15:58:12.397187+00
t066326ecc46e1f68e4d9932e	s066326ecc3698c2e3814be4c	measure	"reader"	0459d87862534895bb8129879684bb608bcf1366f28455b2f069c441269db870	2026-12-21 15:58:12.467268+00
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
