import hashlib
import itertools

import numpy as np
import pytest

import catalog
from catalog.link.encoder import StreamEncoder
from tests.oracles import all_codewords, small_matrix, syndromes


def check_encodes(code, positions=None):
    encoder = catalog.Encoder(code, positions=positions)
    messages = np.random.default_rng(0).integers(0, code.q, (6, code.k))
    words = encoder.encode(messages)
    assert not syndromes(code.H.toarray(), words, code.q).any()
    assert (words[:, encoder.information_positions] == messages).all()
    assert (encoder.encode(messages[0]) == words[0]).all()
    return encoder


@pytest.mark.parametrize("q", [2, 4, 64])
def test_any_small_code(q):
    for seed in range(150):
        check_encodes(catalog.Code.from_matrix(small_matrix(seed, q, most=20), q=q))


@pytest.mark.parametrize("q", [2, 16])
@pytest.mark.parametrize("seed", range(3))
def test_the_linear_time_encoders(q, seed):
    peg = check_encodes(
        catalog.peg(n=600, m=300, degrees="0.5x^2+0.5x^4", triangular=True, q=q, seed=seed)
    )
    assert (peg.method, peg.gap) == ("triangular", 0)
    assert peg.information_positions.tolist() == list(range(300, 600))
    qc = check_encodes(
        catalog.qc(degrees="2:24,3:17,8:7", lifting=36, d1=24, d2=12, d3=26, q=q, seed=seed)
    )
    assert (qc.method, qc.gap, len(qc.information_positions)) == ("loop", 1, 864)


def test_large_and_rank_deficient_codes():
    assert check_encodes(catalog.peg(n=6000, m=3000, degrees=3)).gap > 64
    assert len(check_encodes(catalog.tanner()).information_positions) == 64
    check_encodes(catalog.mackay(n=900, m=450, degrees=3, q=256))


def test_standard_codes_put_the_message_first(matrices):
    encoder = check_encodes(catalog.read(matrices / "wifi_648_r12.qc"))
    assert encoder.information_positions.tolist() == list(range(324))


@pytest.mark.parametrize(
    "messages",
    [
        np.zeros(63),
        np.full(64, 2),
        np.full(64, -1),
        np.full(64, np.nan),
        np.zeros((1, 1, 64)),
        ["a"] * 64,
    ],
)
def test_bad_messages(messages):
    with pytest.raises(catalog.InputError):
        catalog.Encoder(catalog.tanner()).encode(messages)


def holds_every_message(H, q, positions):
    words = all_codewords(H, q)
    return len({bytes(word) for word in words[:, list(positions)]}) == len(words)


@pytest.mark.parametrize("q", [2, 4])
def test_exactly_the_information_sets_can_be_chosen(q):
    outcomes = set()
    for seed in range(25):
        H = small_matrix(seed, q, most=6)
        code = catalog.Code.from_matrix(H, q=q)
        for positions in itertools.combinations(reversed(range(code.n)), code.k):
            outcomes.add(valid := holds_every_message(H, q, positions))
            if valid:
                assert tuple(check_encodes(code, positions).information_positions) == positions
            else:
                with pytest.raises(catalog.InputError, match=r"positions: .*not independent"):
                    catalog.Encoder(code, positions=positions)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    "positions",
    [range(63), [0] * 64, range(100, 164), range(-1, 63), np.arange(64.0), 5, "all", [[0], [1, 2]]],
)
def test_bad_positions(positions):
    with pytest.raises(catalog.InputError, match=r"^positions: "):
        catalog.Encoder(catalog.tanner(), positions=positions)


@pytest.mark.parametrize("q", [2, 4])
def test_a_punctured_code_has_its_message_first_whenever_it_can(q):
    moved = 0
    for seed in range(200):
        H = small_matrix(seed, q, most=7)
        code = catalog.Code.from_matrix(H, q=q, punctured=[1])
        usual = catalog.Encoder(catalog.Code.from_matrix(H, q=q)).information_positions.tolist()
        first = list(range(code.k))
        expected = first if holds_every_message(H, q, first) else usual
        assert check_encodes(code).information_positions.tolist() == expected
        assert StreamEncoder(code).information_positions.tolist() == usual
        moved += expected != usual
    assert moved


def test_the_words_of_stored_streams_never_change():
    digest = hashlib.sha256()
    for seed in range(100):
        code = catalog.Code.from_matrix(small_matrix(seed, most=20), punctured=[0])
        digest.update(StreamEncoder(code).encode(np.eye(code.k)).tobytes())
    assert digest.hexdigest()[:16] == "1c9f44c003b8c186"


@pytest.mark.parametrize(
    ("file", "punctured"),
    [("AR4JA_4096_8192.qc", None), ("../inputs/message_not_first.qc", "7680-8191")],
)
def test_long_punctured_codes_put_the_message_first(file, punctured, matrices):
    code = catalog.read(matrices / file, punctured=punctured)
    encoder = catalog.Encoder(code)
    word = encoder.encode(np.arange(code.k) % 3 % 2)
    assert encoder.information_positions.tolist() == list(range(code.k))
    assert not (code.H @ word.astype(int) % 2).any()


@pytest.mark.parametrize(
    ("sizes", "k", "word"),
    [
        ({"p": 5, "rows": 3, "columns": 5}, 12, "1001010001011100100100100"),
        ({"p": 7, "rows": 2, "columns": 3}, 8, "101101110010010010010"),
    ],
)
def test_the_message_goes_where_gnu_radio_puts_it(sizes, k, word):
    """The words are those of GNU Radio 3.10.5's ldpc_encoder."""
    encoder = catalog.Encoder(catalog.array(**sizes), "gnuradio")
    assert "".join(map(str, encoder.encode(np.arange(k) % 3 == 0))) == word


def test_a_standard_s_name_serves_as_the_code():
    encoder, decoder = catalog.Encoder("wifi-648-r1_2"), catalog.Decoder("wifi-648-r1_2")
    assert encoder.code == decoder.code == catalog.standard("wifi-648-r1_2")
    for made in (catalog.Encoder, catalog.Decoder):
        with pytest.raises(catalog.InputError, match="did you mean wifi-648"):
            made("wifi-648")
        with pytest.raises(catalog.InputError, match="takes a Code, not list"):
            made([[1, 1]])
