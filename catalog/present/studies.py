"""Summarise a measure over the seeds of each variant of a study.

A variant is a family with all its parameters but the seed. A construction is the variants that
differ only in their size, which a chart joins into one curve.
"""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import pandas as pd

from catalog.base.options import OptionError, suggestion
from catalog.present.wording import MISSING

# The parameters that only set a code's size, and the constraints that a longer code can meet more
# of. Where two variants of one length differ in nothing else, the first of these that tells them
# apart is taken as part of their constructions.
SIZES = (
    *("lifting", "base_graph", "p", "k", "m", "n", "bits", "code"),
    *("target_girth", "d1", "d2", "d3"),
)
# These are named wherever two constructions differ in them, even those of different families.
ALWAYS_TOLD = ("rate", "q", "degrees")
LONGEST_VALUE = 24
MEANING = (
    "The statistics are over the distinct matrices, since several seeds may give the same one. The "
    "deviation is the sample standard deviation. Matrices that lack the measure are left out."
)
Parameters = dict[str, Any]


def _as_fractions(degrees: str) -> str:
    """Rewrite numbers of variable nodes, as in 2:20,3:20, as their shares of all the nodes."""
    counts = [tuple(map(int, pair.split(":"))) for pair in degrees.split(",")]
    total = sum(count for _, count in counts)
    if len(counts) == 1:
        return str(counts[0][0])
    return "+".join(f"{count / total:.2g}x^{degree}" for degree, count in counts)


def _without_size(variant: Parameters, name: str, rate: float) -> Parameters:
    if variant["family"] == "imported":
        return {"family": name}
    if variant["family"] == "standard":
        return {"family": re.sub(r"-z?\d+(?=-|$)", "", variant["code"], count=1)}
    own = {key: value for key, value in variant.items() if key not in SIZES}
    if re.fullmatch(r"\d+:\d+(,\d+:\d+)*", str(own.get("degrees"))):
        own["degrees"] = _as_fractions(own["degrees"])
    elif "degrees" in own:
        own["degrees"] = str(own["degrees"])
    return own | {"rate": f"{rate:.2f}"}


def _text(parameters: Parameters) -> str:
    return json.dumps(parameters, sort_keys=True)


def _constructions(variants: pd.DataFrame) -> dict[Hashable, Parameters]:
    """Return each variant's parameters without its size. `variants` is indexed by their JSON."""
    whole = {text: json.loads(text) for text in variants.index}
    found = {
        text: _without_size(whole[text], row["name"], row["design_rate"])
        for text, row in variants.iterrows()
    }
    for size in SIZES:
        values = defaultdict[tuple[str, int], set[str]](set)
        for text, bits in variants["bits"].items():
            values[_text(found[text]), bits].add(str(whole[text].get(size)))
        ambiguous = {construction for (construction, _), own in values.items() if len(own) > 1}
        for text in (text for text in found if _text(found[text]) in ambiguous):
            found[text] = found[text] | {size: whole[text].get(size)}
    return found


def _phrase(key: str, value: Any) -> str:
    if value is None or value is False:
        return ""
    if key == "q":
        return f"GF({value})" * (value > 2)
    text = str(value) if len(str(value)) <= LONGEST_VALUE else f"{str(value)[:LONGEST_VALUE]}…"
    return key.replace("_", " ") + f" {text}" * (value is not True)


def _labels(constructions: Sequence[Parameters]) -> list[str]:
    """Name each construction by its family, and the parameters in which it differs from others."""
    values = defaultdict[tuple[str | None, str], set[str]](set)
    for one in constructions:
        for key in one.keys() - {"family"}:
            values[None if key in ALWAYS_TOLD else one["family"], key].add(str(one[key]))
    families, labels, taken = Counter(one["family"] for one in constructions), [], Counter[str]()
    having = Counter((one["family"], key) for one in constructions for key in one)
    for one in constructions:
        family = one["family"]
        told = [
            _phrase(key, one[key])
            for key in one
            if len(values[None if key in ALWAYS_TOLD else family, key]) > 1
            or (having[family, key] < families[family] and key != "polynomial")
        ]
        taken[label := ", ".join([family, *filter(None, told)])] += 1
        labels.append(label + f" ({taken[label]})" * (taken[label] > 1))
    return labels


def names(members: pd.DataFrame) -> list[str]:
    """Return the studies among rows of the view `studies`, first those with the most seeds."""
    repeats = members[members.duplicated(["study", "variant"])]["study"].value_counts()
    return sorted(set(members["study"].dropna()), key=lambda name: (-repeats.get(name, 0), name))


def of_study(members: pd.DataFrame, study: str | None) -> pd.DataFrame:
    """Return the rows of one study, or for None all of them."""
    if study is not None and study not in (known := names(members)):
        hint = suggestion(study, known) if known else "`catalog build` makes one from a recipe"
        raise OptionError("study", f"there is no study {study!r}; {hint}")
    return members if study is None else members[members["study"] == study]


def _variant(code: Mapping[Hashable, Any]) -> str:
    """Return the variant of a code that no catalog holds."""
    own = {"family": code["family"], **code["parameters"]}
    own |= {"id": code["id"]} if code["family"] == "imported" else {}
    return json.dumps({key: own[key] for key in own if key not in ("seed", "columns")})


def with_constructions(codes: pd.DataFrame, members: pd.DataFrame | None) -> pd.DataFrame:
    """Return a row of `codes` for each of its variants, with the `construction`'s name.

    `members` are rows of the view `studies`, if a catalog has the codes. The column `seeds` counts
    those that give the code.
    """
    if members is None:
        rows = codes.assign(variant=list(map(_variant, codes.to_dict("records"))), seeds=1)
    else:
        own = members.drop_duplicates(["variant", "seed", "code_id"])
        seeds = own.groupby(["variant", "code_id"]).size().rename("seeds").reset_index()
        rows = seeds.merge(codes, left_on="code_id", right_on="id")
    constructions = _constructions(rows.drop_duplicates("variant").set_index("variant"))
    distinct = dict(sorted((_text(one), one) for one in constructions.values()))
    labels = dict(zip(distinct, _labels([*distinct.values()]), strict=True))
    return rows.assign(
        construction=[labels[_text(constructions[text])] for text in rows["variant"]],
        family=[json.loads(text)["family"] for text in rows["variant"]],
    )


def summary(rows: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Return the statistics of a measure for each variant that has any, from `with_constructions`.

    They are over the distinct `matrices` that have a value, and `lacking` counts the others.
    `deviation` is the sample standard deviation.
    """
    values = rows[measure].astype(float)
    own = rows.assign(value=values, lacking=values.isna(), seeds=rows["seeds"] * values.notna())
    table = own.groupby(["construction", "bits", "variant"], as_index=False).agg(
        family=("family", "first"),
        seeds=("seeds", "sum"),
        matrices=("value", "count"),
        lacking=("lacking", "sum"),
        mean=("value", "mean"),
        deviation=("value", "std"),
        median=("value", "median"),
        low=("value", "min"),
        high=("value", "max"),
    )
    return table[table["matrices"] > 0].reset_index(drop=True)


def _number(value: float) -> str:
    if pd.isna(value):
        return MISSING
    return f"{value:.3e}" if 0 < abs(value) < 1e-3 else f"{value:.5g}"


def table(statistics: pd.DataFrame) -> Mapping[str, list[str]]:
    """Return a summary's columns as text, by their headings."""
    counts = ["construction", "bits", "seeds", "matrices"]
    counts += ["lacking"] * bool(statistics["lacking"].any())
    numbers = {"mean": "mean", "deviation": "deviation", "lowest": "low", "highest": "high"}
    return {name: list(map(str, statistics[name])) for name in counts} | {
        heading: list(map(_number, statistics[name])) for heading, name in numbers.items()
    }
