from pathlib import Path

import pytest

import catalog

AFF3CT = """# * Channel ---------------
#    ** Type       = {}
# -----|-----||-----|-----
#  {} ||  FRA |  BE |  FE |  BER |  FER ||  SIM_THR | ET/RT
#   (dB) | (dB) || | | | || (Mb/s) | (hhmmss)
 {} || 50 | 9 | 3 | 1e-3 | 6.00e-02 || 1.0 | 00h00'01 *\r\
 {} || 200 | 640 | 100 | 5.00e-02 | 5.00e-01 || 1.0 | 00h00'02
 {} || 1.00e+04 | 32 | 10 | 5.00e-05 | 1.00e-03 || 1.0 | 00h00'09 x
# End of the simulation.
"""
FILES = {
    "aff3ct": AFF3CT.format("AWGN", "Es/N0 | Eb/N0", *["-2.01 | 1.00"] * 2, "-0.51 | 2.50"),
    "kaiserslautern": "Some (8,4) Code: ML Simulation Results\nChannel: AWGNC\nModulation: BPSK\n\n"
    "Eb/N0 (dB)   FER     error frames   total frames\n  1.00,   5.000e-01,    100,    200\n"
    "  2.50,   1.000e-03,     10,  10000\n\nA group\nA university, a country, 2020\n",
    "csv": "\ufeffdecoder,EbN0_dB,BLER\r\nspa,2.5,0.001\r\nspa,1,0.5\r\n",
    "decimal commas": "Eb/No;FER\n1,0;0,5\n2,5;1,0E-03\n",
    "counts": "# point frames errors\n1 200 100\n2.5 10000 10\n",
    "thousands": 'ebn0,frames,errors\n1.0,"2,000,000","1,000,000"\n2.5,"10,000",10\n',
    "thousands, abroad": "ebn0;frames;errors\n1,0;2.000;1 000\n2,5;10.000;10,000\n",
    "percent": "Eb_over_N0,FER (%)\n1,50\n2.5,0.1\n",
    "percent, by spaces": "Eb/N0 (dB) FER %\n1 50\n2.5 0.1\n",
    "percent, in cells": "ebn0,fer\n1,50%\n2.5,0.1 %\n",
    "percent, in a line of units": "ebn0,fer\n(dB),(%)\n1,50\n2.5,.1\n",
    "packets": "ebn0,BER,PER\n1,0.1,0.5\n2.5,1e-5,0.001\n",
    "packets and frames": "ebn0,PER,FER\n1,0.9,0.5\n2.5,0.1,0.001\n",
    "no throughput": AFF3CT.format("AWGN", "Eb/N0", 1, 1, 2.5).replace("|| 1.0 | 00h00'09", "|| 9"),
    "form feeds": "ebn0,fer\n1,0.5\n2.5,0.001\n\f\f",
    "markdown": "| Eb/N0 | FER |\n|---|---|\n| 1 | .5 |\n| 2.5 | 1e-3 |\n",
}


def read(text, **options):
    Path("c.txt").write_text(text)
    return catalog.read_curve("c.txt", **options)


@pytest.mark.parametrize("kind", FILES)
def test_each_kind_gives_the_same_curve(kind):
    curve = read(FILES[kind])[["channel", "point", "fer"]]
    assert curve.to_numpy().tolist() == [["awgn", 1, 0.5], ["awgn", 2.5, 0.001]]


def test_the_channel_and_columns_come_from_the_file_or_the_options():
    assert set(read(AFF3CT.format("BSC", "EP", 0.2, 0.2, 0.1))["channel"]) == {"bsc"}
    curve = read("mine\n0.4 7 0.1\n0.3 7 0.01\n", columns="p,-,ber", channel="bec")
    assert curve["ber"].tolist() == [0.01, 0.1]


@pytest.mark.parametrize(
    ("modem", "width", "name"),
    [("BPSK", 1, "bpsk"), ("QAM", 4, "16qam"), ("PSK", 2, "qpsk"), ("OOK", 1, "ook")],
)
def test_a_codes_curve_is_drawn_only_beside_its_own_modulation(modem, width, name):
    heading = f"# * Modem ---\n#    ** Type  = {modem}\n#    ** Implementation = STD\n"
    heading += f"#    ** Bits per symbol = {width}\n"
    assert set(read(heading + FILES["aff3ct"])["modulation"]) == {name}
    db = catalog.open()
    db.curve("c.txt", "theirs", code="ccsds-tc-128")
    assert ", quoted" in db.plot("fer", "ccsds-tc-128").to_json()
    db.simulate("ccsds-tc-128", points=1, frames=32, modulation="16qam")
    assert (", quoted" in db.plot("fer", "ccsds-tc-128").to_json()) == (name == "16qam")
    assert ", quoted" in db.plot("fer", "ccsds-tc-128", "theirs").to_json()
    db.simulate("ccsds-tc-128", points=1, frames=32)
    assert (", quoted" in db.plot("fer", "ccsds-tc-128").to_json()) == (name == "bpsk")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("1,0.5\n2,0.1", "columns"),
        ("Es/N0,FER\n1,0.5", "Eb/N0"),
        ("Es/N0,FER\n1,0.5", "code or rate"),
        ("ebn0,frames,errors,BER\n3,2000,500,2.5e-4", "bit errors, columns='ebn0,frames,-,ber'"),
        ("ebn0,frames,errors,FER\n3,2000,500,0.01", "against its FER.*bit errors"),
        ("ebn0,frames,errors\n3,2000,5000", "bit errors"),
        (AFF3CT.format("AWGN", "Eb/N0", 1, 1, 2.5).replace("| 32 |", "|"), "line 8: it has 7"),
        ("ebn0,fer\n1,\n2,", "empty"),
        ("p,fer\n0.1,0.5", "channel"),
        ("ebn0,fer\n1,1.5", "line 2"),
        ("ebn0,fer\n1,nan", "not a number"),
        ("ebn0,fer\n1,0.5\n2", "1 cells"),
        ("ebn0,fer\n1,0.5\n1,0.4", "twice"),
        ("ebn0,fer\n1,0.5\nx2,0.1\n3,0.01", "line 3"),
        ("ebn0,fer\n#N/A,0.1\n3,0.01", "after line 2"),
        ("ebn0;frames;errors\n1;20,000;5", "decimals or thousands"),
        ("ebn0,fer,fer\n1,0.5,0.4", "two columns"),
        ("ebn0,fer\n", "not 0"),
        (FILES["aff3ct"] * 2, "second table"),
    ],
)
def test_a_doubtful_file_is_refused(text, reason):
    with pytest.raises(catalog.InputError, match=reason):
        read(text)


@pytest.mark.parametrize(("modulation", "gain"), [(None, 3.0103), ("16qam", -3.0103)])
def test_es_n0_is_converted_at_the_code_s_rate(modulation, gain):
    curve = read("Es/N0 (dB),BLER\n1,0.5\n", code="ccsds-tc-128", modulation=modulation)
    assert curve["point"].tolist() == pytest.approx([1 + gain])
    assert read("1 0.5", columns="esn0,fer", rate="1/4")["point"][0] == pytest.approx(7.0206)


def test_a_stored_curve_takes_the_rate_of_the_bits_sent(cli):
    Path("c.txt").write_text("Es/N0,FER\n0,0.5\n")
    # Of its 52 block columns, 10 are the message and 50 are sent.
    assert "from 6.9897 " in cli("curve c.txt --name theirs --code nr-bg2-z2").out


def test_columns_that_are_named_keep_the_file_s_percent():
    assert read("x,A (%),B\n1,50,0.2\n", columns="ebn0,fer,-")["fer"].tolist() == [0.5]
    assert read("Mine, 50% punctured\n1,0.5\n", columns="ebn0,fer")["fer"].tolist() == [0.5]


def run(points, iterations=20):
    head = f"#    ** Iterations = {iterations}\n#    ** SNR min = {points[0][0]}\n"
    rows = "".join(f" {point} || {frames} | {fer} || 1\n" for point, frames, fer in points)
    return head + "# Eb/N0 || FRA | FER || THR\n" + rows


def test_a_restarted_run_is_one_curve():
    text = run([(1, 200, 0.5), (2, 50, 0.02)]) + run([(2, 9000, 0.01), (3, 10**6, 1e-4)])
    assert read(text)["fer"].tolist() == [0.5, 0.01, 1e-4]
    text = "ebn0,frames,fe\n1,200,100\n2,50,0\nebn0,frames,fe\n2,1000,10\n3,1000,1"
    assert read(text)["fer"].tolist() == [0.5, 0.01, 1e-3]
    assert len(read("ebn0,fer,ended\n1,.5,errors\n2,.1,errors\n3,.01,time\n4,.001,time")) == 4


@pytest.mark.parametrize(
    ("text", "pick"),
    [
        (run([(1, 9, 0.9), (2, 9, 0.7)]) + run([(1, 9, 0.4), (3, 9, 0.1)]), 2),
        (run([(-1, 9, 0.9), (0, 9, 1e-5)]) + run([(1, 9, 0.4), (3, 9, 0.1)]), 2),
        (run([(-1, 9, 0.9), (0, 9, 0.7)]) + run([(1, 9, 0.4), (3, 9, 0.1)], 50), "2"),
        ("ebn0,fer\n1,0.9\n2,0.7\n1,0.4\n3,0.1", 2),
        ("ebn0,decoder,fer\n1,ms,0.9\n1,spa,0.4\n3,ms,0.7\n3,spa,0.1", "spa"),
        ("ebn0,decoder,fer\n0,ms,0.9\n2,ms,0.7\n1,spa,0.4\n3,spa,0.1", "spa"),
        ("iterations,ebn0,fer\n5,1,0.9\n5,3,0.7\n50,1,0.4\n50,3,0.1", 50),
    ],
)
def test_one_of_several_curves_is_picked(text, pick):
    with pytest.raises(catalog.InputError, match=f"pick: .*its 2 curve.*; {pick}\\b.* 1 to 3"):
        read(text)
    assert read(text, pick=pick)[["point", "fer"]].to_numpy().tolist() == [[1, 0.4], [3, 0.1]]


def test_a_curve_is_drawn_merged_and_removed_but_never_pooled(cli):
    db = catalog.open()
    db.curve(read(FILES["csv"])["source"][0], "loose")
    cli("curve c.txt --name ml --code ccsds-tc-128")
    assert db.simulate("ccsds-tc-128", points=1, frames=32)["error_rates"][0]["frames"] == 32
    cli("plot fer ccsds-tc-128 loose -o both.csv")
    assert Path("both.csv").read_text().count(", quoted") == 4
    assert "quoted" in db.plot("fer", "loose").to_json()
    assert "c.txt, quoted" in catalog.plot("fer", read(FILES["counts"] + "3 9 0")).to_json()
    assert "already belongs" in cli("curve c.txt --name loose", ok=False).err
    before = db.sql("FROM quoted_curves ORDER BY ALL")
    db.rename("loose", "other")
    for kept in (db.remove("other"), db.remove("ccsds-tc-128")):
        assert len(db.sql("FROM quoted_curves")) < 4
        db.merge(kept)
    db.rename("other", "loose")
    assert db.sql("FROM quoted_curves ORDER BY ALL") == before
    assert "loose" in cli("list").out
    assert not db.verify()
