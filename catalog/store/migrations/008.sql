-- Format 8: the reads of flash, an outer code, and Es/N0. Each view's new columns come last.

ALTER TABLE _store.error_count ADD COLUMN reads INTEGER;
ALTER TABLE _store.error_count ADD COLUMN read_values VARCHAR;
ALTER TABLE _store.error_count ADD COLUMN outer_t INTEGER;
ALTER TABLE _store.operating_point ADD COLUMN reads INTEGER;
ALTER TABLE _store.operating_point ADD COLUMN read_values VARCHAR;
ALTER TABLE _store.operating_point ADD COLUMN outer_t INTEGER;
ALTER TABLE _store.estimated_point ADD COLUMN reads INTEGER;
ALTER TABLE _store.estimated_point ADD COLUMN read_values VARCHAR;
ALTER TABLE _store.estimated_point ADD COLUMN outer_t INTEGER;
ALTER TABLE _store.floor ADD COLUMN reads INTEGER;
ALTER TABLE _store.floor ADD COLUMN read_values VARCHAR;
ALTER TABLE _store.floor ADD COLUMN outer_t INTEGER;
ALTER TABLE _store.floor_run ADD COLUMN reads INTEGER;
ALTER TABLE _store.floor_run ADD COLUMN read_values VARCHAR;
ALTER TABLE _store.floor_run ADD COLUMN outer_t INTEGER;
ALTER TABLE _store.floor_share ADD COLUMN reads INTEGER;
ALTER TABLE _store.floor_share ADD COLUMN read_values VARCHAR;
ALTER TABLE _store.floor_share ADD COLUMN outer_t INTEGER;
-- It is NULL where the rate was not known when the curve was read.
ALTER TABLE _store.quote ADD COLUMN esn0 DOUBLE;

CREATE VIEW _store.size AS
SELECT id, k / (n - punctured + repeated) AS rate, k * bit_count(q - 1) AS information_bits
FROM _store.code WHERE k > 0;

-- A quoted curve may have a modulation that cannot be simulated, such as 16apsk.
CREATE MACRO _store.bits_per_symbol(modulation) AS CASE
    WHEN modulation IN ('bpsk', 'ook') THEN 1
    WHEN modulation = 'qpsk' THEN 2
    ELSE nullif(log2(
        try_cast(regexp_extract(modulation, '^([1-9]\d{0,3})(a?psk|qam|pam|ask)$', 1) AS INTEGER)
    ), 0)
END;

-- It is rounded as in link/axis.py.
CREATE MACRO _store.esn0_of(line, rate) AS CASE WHEN line['channel'] IN ('awgn', 'rayleigh') THEN
    round(line['point'] + round(10 * log10(rate * _store.bits_per_symbol(line['modulation'])), 9), 9)
    + 0.0
END;

CREATE MACRO _store.uber_of(line, fer, bits) AS
CASE line['channel'] WHEN 'flash' THEN fer / bits END;

-- An upper bound on the normal quantile whose tail is exp(-t^2 / 2): formula 26.2.23 of Abramowitz
-- and Stegun, plus its greatest error.
CREATE MACRO _store.quantile_above(t) AS t + 0.00045
    - (2.515517 + 0.802853 * t + 0.010328 * t ** 2)
    / (1 + 1.432788 * t + 0.189269 * t ** 2 + 0.001308 * t ** 3);

CREATE OR REPLACE MACRO _store.setting_of(line) AS concat_ws(
    ' ',
    upper(line['channel']),
    nullif(line['modulation'], 'bpsk'),
    line['reads'] || CASE line['reads'] WHEN 1 THEN ' read' ELSE ' reads' END,
    'as ' || line['read_values'],
    nullif(line['demapper'], 'exact'),
    line['interleaver'] || ' interleaver',
    line['decoder'],
    _store.number_text(line['factor']),
    _store.number_text(line['llr_offset']),
    line['schedule'],
    line['iterations'] || ' it. ' || line['arithmetic'],
    line['channel_bits'] || '/' || line['message_bits'] || '/' || line['posterior_bits'] || ' bits',
    'step ' || _store.number_text(line['step']),
    'clip ' || _store.number_text(line['clip']),
    CASE line['decoder'] WHEN 'osd' THEN 'order ' ELSE 'then osd order ' END || line['osd_order'],
    nullif(line['words'], 'zero') || ' words',
    'on the ' || nullif(line['counted'], 'code'),
    'outer t ' || line['outer_t']
);

CREATE OR REPLACE VIEW _store.pooled_count AS
SELECT
    code_id, channel, point, decoder, schedule, iterations,
    sum(frames)::BIGINT AS frames,
    sum(frame_errors)::BIGINT AS frame_errors,
    sum(undetected_errors)::BIGINT AS undetected_errors,
    sum(bit_errors)::BIGINT AS bit_errors,
    sum(frame_errors) / sum(frames) AS fer,
    min(pooled_low) AS fer_low,
    max(pooled_high) AS fer_high,
    sum(bit_errors) / (sum(frames) * frame_bits) AS ber,
    sum(seconds) AS seconds,
    factor, llr_offset, arithmetic, words,
    CASE WHEN iterations IS NOT NULL THEN sum(total_iterations) / sum(frames) END AS mean_iterations,
    CASE WHEN sum(frame_errors) < 2
        THEN min(pooled_low) / frame_bits ELSE min(ber_low)
    END AS ber_low,
    CASE WHEN sum(frame_errors) < 2 THEN max(pooled_high) ELSE max(ber_high) END AS ber_high,
    clip, osd_order, modulation, demapper, interleaver, counted,
    channel_bits, message_bits, posterior_bits, step, reads, read_values, outer_t
FROM (
    SELECT counts.*, CASE counted WHEN 'message' THEN k ELSE n END * bit_count(q - 1) AS frame_bits
    FROM _store.error_count counts JOIN _store.code ON id = code_id
)
GROUP BY
    code_id, channel, point, decoder, schedule, iterations, factor, llr_offset, arithmetic, words,
    clip, osd_order, modulation, demapper, interleaver, counted,
    channel_bits, message_bits, posterior_bits, step, reads, read_values, outer_t, frame_bits;

CREATE OR REPLACE VIEW error_rates AS
SELECT line.* EXCLUDE (reads, read_values, outer_t), _store.setting_of(line) AS setting,
    reads, read_values, outer_t, _store.esn0_of(line, rate) AS esn0,
    _store.uber_of(line, fer, information_bits) AS uber
FROM _store.pooled_count line LEFT JOIN _store.size ON id = code_id;

CREATE OR REPLACE VIEW operating_points AS
SELECT line.* EXCLUDE (reads, read_values, outer_t), _store.setting_of(line) AS setting,
    reads, read_values, outer_t, _store.esn0_of(line, rate) AS esn0,
    _store.uber_of(line, target_fer, information_bits) AS uber
FROM _store.operating_point line LEFT JOIN _store.size ON id = code_id;

CREATE OR REPLACE VIEW estimated_points AS
SELECT line.* EXCLUDE (reads, read_values, outer_t), _store.setting_of(line) AS setting,
    reads, read_values, outer_t, _store.esn0_of(line, rate) AS esn0,
    _store.uber_of(line, target_fer, information_bits) AS uber
FROM _store.estimated_point line LEFT JOIN _store.size ON id = code_id;

CREATE OR REPLACE VIEW floor_shares AS
SELECT line.* EXCLUDE (reads, read_values, outer_t), _store.setting_of(line) AS setting,
    reads, read_values, outer_t, _store.esn0_of(line, rate) AS esn0
FROM _store.floor_share line LEFT JOIN _store.size ON id = code_id;

CREATE OR REPLACE VIEW quoted_curves AS
SELECT line.* REPLACE (coalesce(esn0, _store.esn0_of(line, rate)) AS esn0)
FROM _store.quote line LEFT JOIN _store.size ON id = code_id;

-- `counted_low` is the highest lower limit of the counts here or on a better channel, and
-- `counted_high` the lowest upper limit here or on a worse one. `codeword_fer` is a lower bound on
-- what any decoder loses to the lightest word known. That of AWGN also holds on fading and for
-- several reads of flash. None holds behind an outer code.
CREATE OR REPLACE VIEW error_floors AS
WITH checked AS (
    SELECT floor.*, counts.*, CASE
        WHEN outer_t IS NOT NULL THEN NULL
        WHEN channel = 'bec' THEN point ** w
        WHEN channel = 'bsc' OR reads = 1 THEN exp(
            lgamma(w + 1) - lgamma(w // 2 + 1) - lgamma(w - w // 2 + 1)
            + (w - w // 2) * ln(point) + w // 2 * ln(1 - point)
        ) / 2
        ELSE exp(-energy) * sqrt(energy / pi()) / (1 + 2 * energy)
    END AS codeword_fer
    FROM _store.floor
    JOIN (SELECT id, rate AS code_rate, sent_dmin_upper AS w FROM codes) ON id = code_id,
    LATERAL (
        SELECT w * CASE channel
                WHEN 'flash' THEN _store.quantile_above(sqrt(-2 * ln(point))) ** 2 / 2
                ELSE code_rate * 10 ** (point / 10)
            END AS energy,
            CASE WHEN channel IN ('awgn', 'rayleigh') THEN 1 ELSE -1 END AS better
    ),
    LATERAL (
        SELECT
            max(rate.fer_low) FILTER ((rate.point - floor.point) * better >= 0) AS counted_low,
            min(rate.fer_high) FILTER ((rate.point - floor.point) * better <= 0) AS counted_high
        FROM _store.pooled_count rate
        WHERE rate.code_id = floor.code_id AND rate.channel = floor.channel
            AND rate.decoder = floor.decoder AND rate.arithmetic = floor.arithmetic
            AND rate.modulation = floor.modulation AND rate.counted = floor.counted
            AND rate.schedule IS NOT DISTINCT FROM floor.schedule
            AND rate.iterations IS NOT DISTINCT FROM floor.iterations
            AND rate.factor IS NOT DISTINCT FROM floor.factor
            AND rate.llr_offset IS NOT DISTINCT FROM floor.llr_offset
            AND rate.clip IS NOT DISTINCT FROM floor.clip
            AND rate.osd_order IS NOT DISTINCT FROM floor.osd_order
            AND rate.demapper IS NOT DISTINCT FROM floor.demapper
            AND rate.interleaver IS NOT DISTINCT FROM floor.interleaver
            AND rate.channel_bits IS NOT DISTINCT FROM floor.channel_bits
            AND rate.message_bits IS NOT DISTINCT FROM floor.message_bits
            AND rate.posterior_bits IS NOT DISTINCT FROM floor.posterior_bits
            AND rate.step IS NOT DISTINCT FROM floor.step
            AND rate.reads IS NOT DISTINCT FROM floor.reads
            AND rate.read_values IS NOT DISTINCT FROM floor.read_values
            AND rate.outer_t IS NOT DISTINCT FROM floor.outer_t
    ) counts
)
SELECT
    checked.* EXCLUDE (
        confirmed, counted_low, counted_high, codeword_fer, reads, read_values, outer_t
    ),
    coalesce(counted_low > 2 * coalesce(fer_high, 0), false) AS under_counts,
    coalesce(codeword_fer > 2 * fer_high, false) AS under_codeword,
    -- An estimate that was raised to the codeword's FER may have been rounded to just under it.
    confirmed AND fer * (1 + 1e-9) >= coalesce(codeword_fer, 0)
        AND 2 * fer >= coalesce(counted_low, 0) AND fer <= 2 * coalesce(counted_high, 1) AS confirmed,
    -- What an unconfirmed floor is shown as: the power of ten nearest to its lower limit, unless
    -- the counts or the codeword prove more.
    greatest(
        CASE WHEN fer_low > 0 THEN ('1e' || round(log10(fer_low))::INTEGER)::DOUBLE END,
        nullif(counted_low, 0),
        nullif(codeword_fer, 0)
    ) AS at_least,
    _store.setting_of(checked) AS setting,
    reads, read_values, outer_t, _store.esn0_of(checked, rate) AS esn0,
    _store.uber_of(checked, fer, information_bits) AS uber
FROM checked LEFT JOIN _store.size ON id = code_id;
