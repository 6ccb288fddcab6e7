"""The link's options for commands that compare codes, where each option may be left open.

A comparable setting is a channel and decoder under which codes may be ranked together. It is a row
of the catalog's setting columns that leaves open the words sent, and whether floating point ran in
16 bits, since neither moves a curve. Its factor or offset may be BEST, which gives each code its
own.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import Field, create_model, model_validator

from catalog.base.options import OptionError, Options
from catalog.link.axis import Axis
from catalog.link.channels import GAUSSIAN
from catalog.link.decoder_options import BEST, DECODER_HELP, FACTOR_HELP
from catalog.link.decoder_table import DECODERS
from catalog.link.options import LinkOptions
from catalog.link.setting import COLUMN_OF_OPTION

Row = dict[str, Any]
# What hardware commonly runs. The message's errors count, since punctured parity never matters.
USUAL_LINK = {"decoder": "nms", "schedule": "layered", "iterations": 20, "count": "message"}
USUAL_FACTOR = 0.8125
# The axis is only a way to name the points, so it is no part of a setting.
COLUMNS = {
    option: COLUMN_OF_OPTION.get(option, option)
    for option in LinkOptions.model_fields
    if option != "axis"
}
CORRECTIONS = ("factor", "offset")
# Features of a receiver that a stored setting should not bring along unasked.
_EXTRAS = ("clip", "osd_order", "interleaver", "demapper", "read_values")
# Another value of these asks another question, so a stored setting must not change them.
_OF_THE_LINK = ("channel", "modulation", "reads", "outer_t")
# The columns that came after settings were first used as keys.
_LATER_COLUMNS = ("reads", "read_values", "outer_t")
_HELP = {
    "decoder": DECODER_HELP,
    "factor": f"{FACTOR_HELP} The value best stands for each code's own best factor, or under oms "
    "its best offset.",
    "offset": "The LLR that oms subtracts from the size of a check node's messages, normally 0.5. "
    "The value best stands for each code's own best offset.",
}


def _left_open(name: str) -> Any:
    """Return one of the link's fields with no default. `LinkOptions` checks its value later."""
    field = LinkOptions.model_fields[name]
    kind: Any = float | Literal["best"] if name in CORRECTIONS else field.annotation
    text = _HELP.get(name, field.description)
    # The defaults of USUAL_LINK differ between commands, so each command's own help gives those.
    if field.default is not None and name not in USUAL_LINK:
        text = f"{text} It is normally {field.default}."
    return kind | None, Field(None, description=text)


if TYPE_CHECKING:

    class _OpenLinkFields(Options):
        axis: Axis | None = None

else:
    _OpenLinkFields = create_model(
        "_OpenLinkFields",
        __base__=Options,
        **{name: _left_open(name) for name in LinkOptions.model_fields},
    )


def comparable(row: Mapping[str, Any]) -> Row:
    """Return the comparable setting of a row that has the setting columns."""
    own = {column: row[column] for column in COLUMNS.values()}
    return own | {"words": "zero", "arithmetic": row["arithmetic"] if row["step"] else None}


def as_key(setting: Row) -> Row:
    """Return a comparable setting for a key. Later columns are left out while they are unset."""
    return {key: one for key, one in setting.items() if key not in _LATER_COLUMNS or one}


def has_link_of(setting: Row, other: Row) -> bool:
    """Whether two settings have the same channel, modulation, reads and outer code."""
    return all(setting[column] == other[column] for column in _OF_THE_LINK)


def with_correction(setting: Row, value: float | str | None) -> Row:
    """Return the setting with another factor or offset, if its decoder has one."""
    option = DECODERS[setting["decoder"]].correction
    return setting | {COLUMNS[option]: value} if option and value is not None else setting


def asks_for_best(setting: Row) -> bool:
    return BEST in (setting["factor"], setting["llr_offset"])


def covers(setting: Row, row: Mapping[str, Any]) -> bool:
    """Whether a row with the setting columns falls under a comparable setting."""
    own = with_correction(comparable(row), BEST if asks_for_best(setting) else None)
    return own == comparable(setting)


def options_of(setting: Row) -> dict[str, Any]:
    """Return the values of the options that ask for a comparable setting. BEST is kept."""
    values = {option: setting[column] for option, column in COLUMNS.items()}
    return {key: value for key, value in values.items() if value not in (None, "zero")}


def link_of(setting: Row) -> LinkOptions:
    """Return the link to measure on. For BEST, it has the correction that tuning starts from."""
    return LinkRequest.parse(options_of(setting)).link()


class LinkRequest(_OpenLinkFields):
    """The link's options, each of which may be left out."""

    @model_validator(mode="after")
    def _check_link(self) -> Self:
        link, values = self.link(), vars(self)
        for option in (option for option in CORRECTIONS if values[option] == BEST):
            if option not in (link.kind.correction, link.kind.correction and "factor"):
                raise OptionError(option, f"{link.decoder_name()} has no {option} to choose")
            if link.kind.correction in self.given():
                raise OptionError(option, "it chooses the offset, so that cannot be given too")
        return self

    def given(self) -> dict[str, Any]:
        """Return the link's options that have a value, apart from BEST."""
        return {name: one for name in COLUMNS if (one := getattr(self, name)) not in (None, BEST)}

    @property
    def wants_best(self) -> bool:
        return any(getattr(self, option) == BEST for option in CORRECTIONS)

    def link_defaults(self) -> dict[str, Any]:
        return USUAL_LINK | {"factor": USUAL_FACTOR}

    def link(self) -> LinkOptions:
        """Return the link, with defaults that suit what was given."""
        given, defaults = self.given(), self.link_defaults()
        if vars(self)["offset"] is not None:
            defaults["decoder"] = "oms"
        elif given.get("channel") == "bec" and not (self.wants_best or "factor" in given):
            defaults.pop("decoder", None)
        factor = defaults.pop("factor", None)
        link = LinkOptions.parse(defaults | given | {"axis": self.axis or "ebn0"})
        if link.decoder_name() == "nms" and not link.factor:
            return link.model_copy(update={"factor": factor})
        return link

    def _default_setting(self) -> Row:
        link = self.link()
        return comparable(link.setting_of(link.algorithm()).as_row())

    def fitting(self, measured: Sequence[tuple[Row, int]], any_link: bool) -> list[Row]:
        """Return the measured settings that agree with what was given, the most suitable first.

        `measured` has the number of codes beside each setting. Where a decoder is named, settings
        with no unasked extras lead. Then the most codes decide, and then the usual setting.
        """
        usual, given = self._default_setting(), self.given()
        columns = [COLUMNS[name] for name in given]
        columns += ["decoder"] * (self.wants_best or "offset" in given)

        def merit(setting: Row, codes: int) -> tuple[bool, int, bool, bool]:
            is_usual = with_correction(setting, BEST) == with_correction(usual, BEST)
            return not self.has_extras(setting), codes, is_usual, asks_for_best(setting)

        fitting = [
            (setting, codes)
            for setting, codes in measured
            if all(setting[column] == usual[column] for column in columns)
            and (any_link or has_link_of(setting, usual))
            and (setting["channel"] in GAUSSIAN or "channel" in given)
        ]
        return [one[0] for one in sorted(fitting, key=lambda one: merit(*one), reverse=True)]

    def has_extras(self, setting: Row) -> bool:
        """Whether a setting adds fixed point, a clip or the like to a decoder that was named."""
        if "decoder" not in self.given():
            return False
        usual = self._default_setting()
        differs = any(setting[column] != usual[column] for column in _EXTRAS)
        return differs or bool(setting["step"]) != bool(usual["step"])

    def setting_among(self, fitting: Sequence[Row]) -> Row:
        """Return the setting to compare on: the first that fits, or else the default one."""
        setting, given = next(iter(fitting), None) or self._default_setting(), self.given()
        setting = setting | {"words": given.get("words", "zero")}
        if not setting["step"] and given.get("arithmetic", "auto") != "auto":
            setting["arithmetic"] = given["arithmetic"]
        return with_correction(setting, BEST if self.wants_best else None)
