-- Format 1. The views in `main` are the interface; the tables in `_store` may change.
-- The file lock admits one writer, which keeps rows unique, so large tables need no index.

CREATE SCHEMA _store;

CREATE TABLE _store.format (version INTEGER NOT NULL);
INSERT INTO _store.format VALUES (0);

-- From girth_lower_bound on, columns summarise the evidence below, so that browsing needs no join.
CREATE TABLE _store.code (
    id VARCHAR PRIMARY KEY,
    name VARCHAR NOT NULL,
    family VARCHAR NOT NULL,
    parameters VARCHAR NOT NULL,
    notes VARCHAR,
    q INTEGER NOT NULL,
    polynomial INTEGER NOT NULL,
    n INTEGER NOT NULL,
    m INTEGER NOT NULL,
    k INTEGER NOT NULL,
    edges INTEGER NOT NULL,
    punctured INTEGER NOT NULL,
    circulant INTEGER,
    girth INTEGER,
    mean_local_girth DOUBLE,
    bec_threshold DOUBLE,
    colour INTEGER NOT NULL,
    girth_lower_bound INTEGER,
    girth_upper_bound INTEGER,
    dmin_lower INTEGER,
    dmin_upper INTEGER,
    stopping_lower INTEGER,
    stopping_upper INTEGER,
    search_seconds DOUBLE,
    inefficiency DOUBLE,
    inefficiency_stderr DOUBLE,
    inefficiency_trials BIGINT
);

-- zlib of little-endian int32 row degrees, column indices and punctured columns, then byte labels.
CREATE TABLE _store.matrix (code_id VARCHAR NOT NULL, content BLOB NOT NULL);

CREATE TABLE _store.name (
    name VARCHAR PRIMARY KEY,
    code_id VARCHAR NOT NULL,
    family VARCHAR NOT NULL,
    parameters VARCHAR NOT NULL,
    notes VARCHAR
);

CREATE TABLE _store.bound (
    code_id VARCHAR NOT NULL,
    quantity VARCHAR NOT NULL,
    side VARCHAR NOT NULL,
    value DOUBLE NOT NULL,
    method VARCHAR NOT NULL
);

-- Small integer tables of a code, such as its degrees, told apart by `kind`.
CREATE TABLE _store.tally (
    code_id VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    key INTEGER,
    value BIGINT
);

CREATE TABLE _store.distance (
    code_id VARCHAR NOT NULL,
    searched_to INTEGER NOT NULL,
    complete_to INTEGER NOT NULL,
    stopping_set INTEGER[],
    stopping_searched_to INTEGER NOT NULL,
    unfinished VARCHAR NOT NULL
);

CREATE TABLE _store.codeword (
    code_id VARCHAR NOT NULL,
    weight INTEGER NOT NULL,
    support INTEGER[] NOT NULL,
    symbols UTINYINT[] NOT NULL
);

CREATE TABLE _store.effort (
    code_id VARCHAR NOT NULL,
    run VARCHAR NOT NULL,
    method VARCHAR NOT NULL,
    seed BIGINT NOT NULL,
    steps BIGINT NOT NULL,
    seconds DOUBLE NOT NULL
);

-- Each seed's rows count the first trials of its stream; a longer run replaces them.
CREATE TABLE _store.arrival (
    code_id VARCHAR NOT NULL,
    seed BIGINT NOT NULL,
    received INTEGER NOT NULL,
    count BIGINT NOT NULL
);

-- Likewise the first frames of a stream. The interval is that of all seeds pooled.
CREATE TABLE _store.error_count (
    code_id VARCHAR NOT NULL,
    channel VARCHAR NOT NULL,
    decoder VARCHAR NOT NULL,
    schedule VARCHAR,
    iterations INTEGER,
    factor DOUBLE,
    llr_offset DOUBLE,
    arithmetic VARCHAR NOT NULL,
    words VARCHAR NOT NULL,
    point DOUBLE NOT NULL,
    seed BIGINT NOT NULL,
    frames BIGINT NOT NULL,
    frame_errors BIGINT NOT NULL,
    undetected_errors BIGINT NOT NULL,
    bit_errors BIGINT NOT NULL,
    total_iterations BIGINT NOT NULL,
    seconds DOUBLE NOT NULL,
    pooled_low DOUBLE,
    pooled_high DOUBLE
);

-- What lets builds and searches resume: finished work and scored candidates, as JSON.
CREATE TABLE _store.memo (topic VARCHAR NOT NULL, key VARCHAR NOT NULL, value VARCHAR NOT NULL);

CREATE VIEW codes AS
SELECT
    id, name, family, parameters, q, n, m, k,
    k / (n - punctured) AS rate,
    (n - m) / (n - punctured) AS design_rate,
    edges, girth, mean_local_girth, girth_lower_bound, girth_upper_bound, dmin_lower, dmin_upper,
    inefficiency, inefficiency_stderr, bec_threshold,
    CASE WHEN k > 0 THEN (1 - bec_threshold) * n / k END AS inefficiency_threshold,
    inefficiency_trials,
    dmin_lower = dmin_upper AS dmin_proved,
    CASE WHEN q = 2 THEN 'code' ELSE 'binary image' END AS dmin_of,
    stopping_lower, stopping_upper, search_seconds,
    (n - punctured) * bit_count(q - 1) AS bits,
    punctured, circulant, polynomial, notes, colour
FROM _store.code;

CREATE VIEW names AS SELECT code_id, name, family, parameters, notes FROM _store.name;

CREATE VIEW bounds AS SELECT code_id, quantity, side, value, method FROM _store.bound;

CREATE VIEW degrees AS
SELECT code_id, kind AS side, key AS degree, value AS count
FROM _store.tally WHERE kind IN ('symbol', 'check');

CREATE VIEW local_girths AS
SELECT code_id, key AS length, value AS count FROM _store.tally WHERE kind = 'local girth';

CREATE VIEW cycle_counts AS
SELECT code_id, key AS length, value AS count FROM _store.tally WHERE kind = 'cycles';

CREATE VIEW left_hand_girths AS
SELECT code_id, key AS symbols, value AS girth FROM _store.tally WHERE kind = 'left-hand girth';

CREATE VIEW ace_spectra AS
SELECT code_id, key AS length, value AS ace FROM _store.tally WHERE kind = 'ace';

CREATE VIEW weight_profiles AS
SELECT code_id, key AS weight, value AS count, key <= complete_to AS complete
FROM _store.tally JOIN _store.distance USING (code_id) WHERE kind = 'weight';

CREATE VIEW codewords AS SELECT code_id, weight, support, symbols FROM _store.codeword;

CREATE VIEW stopping_sets AS
SELECT
    code_id, len(stopping_set) AS size, stopping_set AS support,
    len(stopping_set) <= stopping_searched_to + 1 AS smallest
FROM _store.distance WHERE stopping_set IS NOT NULL;

CREATE VIEW search_efforts AS
SELECT code_id, method, sum(steps)::BIGINT AS steps, sum(seconds) AS seconds
FROM _store.effort GROUP BY code_id, method;

CREATE VIEW inefficiencies AS
SELECT code_id, received, sum(count)::BIGINT AS count
FROM _store.arrival GROUP BY code_id, received;

CREATE VIEW error_rates AS
SELECT
    code_id, channel, point, decoder, schedule, iterations,
    sum(frames)::BIGINT AS frames,
    sum(frame_errors)::BIGINT AS frame_errors,
    sum(undetected_errors)::BIGINT AS undetected_errors,
    sum(bit_errors)::BIGINT AS bit_errors,
    sum(frame_errors) / sum(frames) AS fer,
    min(pooled_low) AS fer_low,
    max(pooled_high) AS fer_high,
    sum(bit_errors) / (sum(frames) * n * bit_count(q - 1)) AS ber,
    sum(seconds) AS seconds,
    factor, llr_offset, arithmetic, words,
    CASE WHEN iterations IS NOT NULL THEN sum(total_iterations) / sum(frames) END AS mean_iterations
FROM _store.error_count JOIN _store.code ON id = code_id
GROUP BY
    code_id, channel, point, decoder, schedule, iterations, factor, llr_offset, arithmetic, words, n, q;
