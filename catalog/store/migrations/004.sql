-- Format 4: operating points are stored with the counts that they follow from.

-- Where each counted curve, with its seeds pooled, falls through each target FER. The rows are
-- computed by measures/error_rate/operating_point.py, and store/backfill.py adds them on upgrade.
CREATE TABLE _store.operating_point (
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
    point_high DOUBLE NOT NULL
);

CREATE OR REPLACE VIEW operating_points AS FROM _store.operating_point;
