-- Format 5: floors are confirmed or not, and operating points go on below the counts.

-- As JSON: what measures/floor/evidence.py adds up, and what a replay needs. Older runs have none.
ALTER TABLE _store.floor_run ADD COLUMN evidence VARCHAR;
-- Whether the runs' own evidence confirms the estimate. The view also holds it against the rest.
ALTER TABLE _store.floor ADD COLUMN confirmed BOOLEAN DEFAULT false;

-- `counted_low` is the highest lower limit of the counts here or on a better channel, and
-- `counted_high` the lowest upper limit here or on a worse one. `codeword_fer` is a lower bound on
-- what any decoder loses to the lightest word known; on fading, that of AWGN holds.
CREATE OR REPLACE VIEW error_floors AS
WITH checked AS (
    SELECT floor.*, counts.*, CASE channel
        WHEN 'bec' THEN point ** w
        WHEN 'bsc' THEN exp(lgamma(w + 1) - lgamma(w // 2 + 1) - lgamma(w - w // 2 + 1)
            + (w - w // 2) * ln(point) + w // 2 * ln(1 - point)) / 2
        ELSE exp(-energy) * sqrt(energy / pi()) / (1 + 2 * energy)
    END AS codeword_fer
    FROM _store.floor
    JOIN (SELECT id, rate AS code_rate, sent_dmin_upper AS w FROM codes) ON id = code_id,
    LATERAL (
        SELECT w * code_rate * 10 ** (point / 10) AS energy,
            CASE WHEN channel IN ('awgn', 'rayleigh') THEN 1 ELSE -1 END AS better
    ),
    LATERAL (
        SELECT
            max(rate.fer_low) FILTER ((rate.point - floor.point) * better >= 0) AS counted_low,
            min(rate.fer_high) FILTER ((rate.point - floor.point) * better <= 0) AS counted_high
        FROM error_rates rate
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
    ) counts
)
SELECT * EXCLUDE (confirmed, counted_low, counted_high, codeword_fer),
    coalesce(counted_low > 2 * coalesce(fer_high, 0), false) AS under_counts,
    coalesce(codeword_fer > 2 * fer_high, false) AS under_codeword,
    confirmed AND fer >= coalesce(codeword_fer, 0) AND 2 * fer >= coalesce(counted_low, 0)
        AND fer <= 2 * coalesce(counted_high, 1) AS confirmed,
    -- What an unconfirmed floor is shown as: the power of ten nearest to its lower limit, unless
    -- the counts or the codeword prove more.
    greatest(
        CASE WHEN fer_low > 0 THEN ('1e' || round(log10(fer_low))::INTEGER)::DOUBLE END,
        nullif(counted_low, 0),
        nullif(codeword_fer, 0)
    ) AS at_least
FROM checked;

-- Where each curve falls through each target FER that its counts do not reach. The rows are computed
-- by store/estimated_points.py.
CREATE TABLE _store.estimated_point (
    code_id VARCHAR NOT NULL,
    channel VARCHAR NOT NULL,
    decoder VARCHAR NOT NULL,
    schedule VARCHAR,
    iterations INTEGER,
    factor DOUBLE,
    llr_offset DOUBLE,
    arithmetic VARCHAR NOT NULL,
    words VARCHAR NOT NULL,
    clip DOUBLE,
    osd_order INTEGER,
    modulation VARCHAR NOT NULL,
    demapper VARCHAR,
    interleaver VARCHAR,
    counted VARCHAR NOT NULL,
    channel_bits INTEGER,
    message_bits INTEGER,
    posterior_bits INTEGER,
    step DOUBLE,
    target_fer DOUBLE NOT NULL,
    point DOUBLE NOT NULL,
    point_low DOUBLE NOT NULL,
    point_high DOUBLE NOT NULL,
    confirmed BOOLEAN NOT NULL
);

CREATE VIEW estimated_points AS FROM _store.estimated_point;
