"""The rest of the docstring of each function that is made from a model of options.

A model's own docstring is also its command's help, so what holds only in Python is here: further
prose, the arguments, what is returned, and an example. `calls.docstring_of` puts the two together.
"""

_MEASURED_CODE = """
Nothing is stored. The results are those that an empty catalog would store.

Arguments:
    code: A `Code`, a standard's name, or a list of them. A list gives {}.
"""
_TABLE = _MEASURED_CODE.format("one table for all the codes")
_OBJECT = _MEASURED_CODE.format("a list of results")

_FAMILIES = {
    "ace": """
Example:
    >>> code = catalog.ace(n=96, m=48, degrees="2:40,3:40,6:16", d_ace=3, eta_ace=3)
    >>> catalog.ace_spectrum(code, depth=4)[["length", "ace"]]
       length  ace
    0       4    4
    1       6    3
    2       8    1
""",
    "arg": """
Example:
    >>> code = catalog.arg(n=504, m=252, degrees=3)
    >>> code.k, code.girth
    (252, 8)
""",
    "array": """
Example:
    >>> code = catalog.array(p=37, rows=4, columns=8)
    >>> code.n, code.k, code.girth
    (296, 151, 6)
""",
    "lift": """
Example:
    >>> code = catalog.lift(shifts=[[0, 1, -1], [2, 0, 1]], lifting=3)
    >>> print(code.H.toarray())
    [[1 0 0 0 1 0 0 0 0]
     [0 1 0 0 0 1 0 0 0]
     [0 0 1 1 0 0 0 0 0]
     [0 0 1 1 0 0 0 1 0]
     [1 0 0 0 1 0 0 0 1]
     [0 1 0 0 0 1 1 0 0]]
""",
    "mackay": """
Example:
    >>> code = catalog.mackay(n=504, m=252, degrees=3)
    >>> code.k, code.girth
    (252, 6)
""",
    "margulis": """
Example:
    >>> code = catalog.margulis(p=7)
    >>> code.n, code.k, code.girth
    (672, 336, 8)
""",
    "modpeg": """
Example:
    >>> code = catalog.modpeg(n=504, rate=0.5, degrees="0.5x^2+0.3x^3+0.2x^8")
    >>> code.m, code.edges, code.girth
    (252, 1765, 6)
""",
    "nr": """
Example:
    >>> code = catalog.nr(k=600, bits=1200)
    >>> code.k, code.bits, code.n, len(code.punctured)
    (600, 1200, 1344, 144)
""",
    "peg": """
Example:
    >>> code = catalog.peg(n=504, m=252, degrees=3, seed=7)
    >>> code.k, code.girth
    (252, 8)
""",
    "protograph": """
Example:
    >>> code = catalog.protograph(base="ones:3x6", lifting=64, target_girth=8)
    >>> code.n, code.circulant, code.girth
    (384, 64, 8)
""",
    "qc": """
Example:
    >>> code = catalog.qc(degrees="2:24,3:17,8:7", lifting=36)
    >>> code.n, code.k, catalog.Encoder(code).method
    (1728, 864, 'loop')
""",
    "qcgirth": """
Example:
    >>> code = catalog.qcgirth(n=504, m=252, degrees=3, lifting=42, target_girth=8)
    >>> code.circulant, code.girth
    (42, 8)
""",
    "random": """
Example:
    >>> code = catalog.random(n=504, m=252, degrees=3)
    >>> code.edges, code.girth
    (1512, 4)
""",
    "speg": """
Example:
    >>> code = catalog.speg(m=48, degrees="2:48,4:48", schedule="0.4,0.1;0.1,0.4")
    >>> code.n, code.edges, code.girth
    (96, 288, 6)
""",
    "tanner": """
Example:
    >>> code = catalog.tanner()
    >>> code.n, code.k, code.girth
    (155, 64, 8)
""",
}

_MEASURES = {
    "distance": f"""{_OBJECT}
Returns:
    An object with the attributes below. A bound that is not known is None.

Attributes:
    lower: A proved lower bound on the minimum distance.
    upper: The weight of the lightest codeword found.
    proved: Whether `lower` and `upper` meet.
    sent_lower, sent_upper: The same bounds on the distance as sent, which counts only the bits
        sent, with their repeats.
    stopping_lower, stopping_upper: The same bounds on the size of the smallest stopping set.
    profile: The weight profile, as a dict from each weight to the number of codewords found.
    table: The weight profile, as a DataFrame with the columns of the view `weight_profiles`.
    words: The lightest codewords found, as a DataFrame with the columns of the view `codewords`.
    code: The `Code` that was measured.

Example:
    >>> found = catalog.distance(catalog.peg(n=48, m=24, degrees=3))
    >>> found.lower, found.upper, found.proved
    (4, 4, True)
""",
    "inefficiency": f"""{_OBJECT}
Returns:
    An object with the attributes below.

Attributes:
    mean: The mean inefficiency.
    stderr: The standard error of that mean.
    trials: The number of trials.
    table: The distribution of the bits needed, as a DataFrame with the columns of the view
        `inefficiencies`.
    code: The `Code` that was measured.

Example:
    >>> result = catalog.inefficiency("wifi-648-r1_2", trials=200)
    >>> round(result.mean, 3), round(result.stderr, 3)
    (1.111, 0.002)
""",
    "ace_spectrum": f"""{_TABLE}
Returns:
    A DataFrame with the columns of the view `ace_spectra`. The ACE is missing at a length below
    the girth.

Example:
    >>> catalog.ace_spectrum("wifi-648-r1_2", depth=4)[["length", "ace"]]
       length   ace
    0       4  <NA>
    1       6    11
    2       8    11
""",
    "simulate": f"""{_TABLE}
Returns:
    A DataFrame with a row for each point, and the columns of the view `error_rates`. Its
    `attrs["operating_points"]` holds the rows of the view `operating_points`, as a list of dicts.

Example:
    >>> rates = catalog.simulate("ccsds-tc-128", points=[2, 3], frames=1000, decoder="nms")
    >>> rates[["point", "frames", "frame_errors", "fer"]]
       point  frames  frame_errors    fer
    0    2.0    1000           339  0.339
    1    3.0    1000            74  0.074
""",
    "traps": f"""{_TABLE}
Returns:
    A DataFrame with a row for each kind and class, and the columns of the view `trapping_counts`.
    Its `attrs["trapping_sets"]` holds the rows of the view `trapping_sets`, as a list of dicts.

Example:
    >>> counts = catalog.traps(catalog.tanner(), size=5, checks=3)
    >>> counts[["kind", "a", "b", "count", "complete"]]
                  kind  a  b  count  complete
    0        absorbing  5  3    155      True
    1  fully absorbing  5  3    155      True
    2         leafless  5  3    155      True
""",
    "floor": f"""{_TABLE}
Returns:
    A DataFrame with a row for each point, and the columns of the view `error_floors`. Rely on its
    `fer` only where `confirmed` is true. Its `attrs["floor_shares"]` holds the rows of the view
    `floor_shares`, as a list of dicts.

Example:
    >>> code = catalog.peg(n=48, m=24, degrees=3)
    >>> floors = catalog.floor(code, points=8, decoder="nms", samples=2000)
    >>> print(f"{{floors.fer[0]:.0e}}", floors.confirmed[0])  # Confirming it takes a longer run.
    3e-07 False
""",
}

_STORED_MEASURE = """
It works as `catalog.{function}` does, but adds its results to those that are stored.

Arguments:
    code: A stored or standard code, or a list of them.

Returns:
    The dict that `show` then gives. For a list of codes, it is a list of such dicts.

Example:
    >>> db = catalog.open(":memory:")
    >>> code_id = db.add(catalog.peg(n=48, m=24, degrees=3), "mine")
{example}"""
# By the name of the measure's function, the rest of the example of its method.
_STORED_EXAMPLES = {
    "distance": """\
    >>> stored = db.distance("mine")
    >>> stored["dmin_lower"], stored["dmin_upper"]
    (4, 4)
""",
    "inefficiency": """\
    >>> round(db.inefficiency("mine", trials=200)["inefficiency"], 3)
    1.256
""",
    "ace_spectrum": """\
    >>> [(row["length"], row["ace"]) for row in db.ace("mine", depth=4)["ace_spectra"]]
    [(4, None), (6, 3), (8, 3)]
""",
    "simulate": """\
    >>> db.simulate("mine", points=2, frames=1000)["error_rates"][0]["frames"]
    1000
    >>> db.simulate("mine", points=2, frames=1000)["error_rates"][0]["frames"]
    2000
""",
    "traps": """\
    >>> first = db.traps("mine", size=4, checks=2)["trapping_counts"][0]
    >>> first["kind"], first["a"], first["b"], first["count"]
    ('absorbing', 4, 0, 1)
""",
    "floor": """\
    >>> (row,) = db.floor("mine", points=8, decoder="nms", samples=2000)["error_floors"]
    >>> print(f"{row['fer']:.0e}", row["confirmed"])  # Confirming it takes a longer run.
    3e-07 False
""",
}

_OTHERS = {
    "derive": """
Arguments:
    code: The `Code` to start from, or a standard's name.

Returns:
    A new `Code`, whose family is "derived".

Example:
    >>> code = catalog.derive("wifi-648-r1_2", k=300, bits=600)
    >>> code.k, code.bits, code.n, len(code.punctured)
    (300, 600, 624, 24)
""",
    "best_degrees": """
Returns:
    An object with the attributes below.

Attributes:
    symbol_degrees: A dict from each degree to its fraction of the variable nodes.
    check_degrees: A dict from each degree to its fraction of the check nodes.
    threshold: The ensemble's threshold. It is the noise's standard deviation on AWGN, and a
        probability on the BSC and the BEC.
    polynomial: The variable nodes' degrees as a text, which a family takes as its `degrees`.

Example:
    >>> best = catalog.best_degrees(rate=0.5, max_degree=6, channel="bec")
    >>> best.polynomial, round(best.threshold, 3)
    ('0.5000x^2+0.3439x^3+0.1561x^6', 0.467)
""",
    "evaluate": """
This function starts from an empty catalog and stores nothing. `Catalog.evaluate` uses stored
results, and keeps the new ones.

Arguments:
    code: A `Code`, a standard's name, or a list of them.

Returns:
    A DataFrame with a row for each code.

Columns:
    name, id: The code's name and id.
    target_fer: The FER that was asked for.
    point: The required Eb/N0 in dB, or the Es/N0 if that is the `axis`. On the BSC, the BEC and
        flash it is a probability. It is missing if it was not found in the time allowed.
    point_low, point_high: The ends of its 95% interval.
    estimated: Whether the point rests on an estimate, and not on counts alone.
    confirmed: Whether the point is counted, or rests on confirmed estimates.
    fails_at: The best point at which the counts prove that the FER is still above the target.
    setting: The link and the decoder, as a dict.
    axis: Only if the points are Es/N0, the text esn0.
    uber: Only on flash, the uncorrectable bit error rate at the target FER.

Example:
    >>> needed = catalog.evaluate("ccsds-tc-128", target_fer=1e-2, errors=50)
    >>> needed[["name", "point", "point_low", "point_high", "estimated"]].round(2)
               name  point  point_low  point_high  estimated
    0  ccsds-tc-128   3.66       3.53        3.78      False
""",
    "choose": """
This function has no catalog of yours, and stores nothing. So it ranks the bundled codes, the
standards and the codes in `include`. `Catalog.choose` also ranks stored codes, and keeps what it
measures.

Arguments:
    include: A list of further codes to rank, whatever their size. Each is a `Code` or a standard's
        name.

Returns:
    A DataFrame with a row for each code, best first. It has the columns of `evaluate`, and those
    below. A value that is not known is missing.

Columns:
    stored, family: Whether the catalog holds the code, and the family that built it.
    bundled: Whether its results are from the bundled catalog.
    nearest: Whether it is of another size, and is ranked because no code of this one has a result.
    bits, k, rate: The bits sent, the information bits, and their ratio.
    ebn0, ebn0_low, ebn0_high: The required Eb/N0 in dB, with its 95% interval.
    limit: The point at which the normal approximation for this size meets the target.
    gap: The distance in dB from `limit` to the code's own point.
    floor, floor_low, floor_high: The estimated FER at `floor_point`, with its 95% interval.
    floor_point: The point at which the error floors are compared.
    floor_doubts, floor_at_least: The reasons to doubt that estimate, if there are any, and the
        likely lower limit of an unconfirmed one.
    work: The decoder's work for each information bit: the edges times the mean iterations, and
        over GF(q) also times q.
    encoder: The `method` of the code's `Encoder`, with its dense rows if that is "general".
    problem: Why the code cannot be used on this link, if it cannot.

Example:
    >>> ranked = catalog.choose(bits=1944, rate=0.5)
    >>> ranked.set_index("name").loc["wifi-1944-r1_2", "ebn0"].round(1).item()
    1.8
""",
    "design": """
Here `beat` and `start` are each a `Code` or a standard's name, and with `beat` you may leave out
`objective`. Nothing is stored, so a search cannot be resumed. `Catalog.design` stores the search
and its winners.

Returns:
    A `Design`, whose `code` is the winner.

Example:
    >>> found = catalog.design(n=48, m=24, degrees=3, objective="girth", target=6)
    >>> found.code.n, found.code.girth
    (48, 6)
""",
    "generate": """
Arguments:
    code: A `Code`, or a standard's name.
    folder: The folder to write to. Files of an earlier codec of the same name are replaced, and no
        others. `Catalog.generate` also puts the measured error rates into the README.

Example:
    >>> catalog.generate("ccsds-tc-128", "codec", name="uplink", iterations=20)
    >>> print(open("codec/uplink.h").read().count("uplink_decode"))
    1
""",
    "tune": """
Arguments:
    code: A `Code`, or a standard's name.

Returns:
    A DataFrame with a row for each of the best few settings. The first row is the chosen one, and
    a row in float32 is there for comparison. The columns are those of a setting, and `point`,
    `frames`, `frame_errors`, `fer` and `mean_iterations`.

Example:
    >>> widths = {"message_bits": 4, "step": 0.75}
    >>> best = catalog.tune("ccsds-tc-128", points=3, decoder="nms", max_frames=2000, **widths)
    >>> best[["arithmetic", "factor", "frames", "frame_errors"]]
      arithmetic  factor  frames  frame_errors
    0       int8  0.7500    2000           132
    1       int8  0.6875    2000           143
    2       int8  0.6250    2000           149
    3       int8  0.8125    2000           161
    4       int8  0.8750    2000           182
    5       int8  0.9375    2000           270
    6    float32  0.7500    2000           111
""",
}

# By the function's public name.
ADDITIONS = _FAMILIES | _MEASURES | _OTHERS


def of_stored_measure(function: str) -> str:
    """Return the addition for the `Catalog` method that goes with a measure's function."""
    return _STORED_MEASURE.format(function=function, example=_STORED_EXAMPLES.get(function, ""))
