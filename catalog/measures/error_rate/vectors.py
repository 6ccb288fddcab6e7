"""Test vectors: a simulation's first frames, with a fixed-point decoder's every iteration."""

import json
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import Field

from catalog.base.errors import InputError
from catalog.base.options import OptionError, Seed
from catalog.base.seeds import DEFAULT_SEED
from catalog.core.blocks import blocks_of
from catalog.core.code import Code
from catalog.core.sparse import owners
from catalog.formats.writing import save
from catalog.link.axis import shifted
from catalog.link.batches import BatchDecoder
from catalog.link.edge_tables import delivery_order
from catalog.link.encoder import message_columns
from catalog.link.encoding_schedule import encoding_schedule
from catalog.measures.error_rate.counts import ErrorCounts
from catalog.measures.error_rate.frames import channel_for, key_of
from catalog.measures.error_rate.receiver import Receiver
from catalog.measures.error_rate.setting import FixedPointOptions

MANIFEST = "manifest.json"
MAX_VALUES = 200_000_000
HEX_DIGITS = np.frombuffer(b"0123456789abcdef", np.uint8)


class VectorOptions(FixedPointOptions):
    """Write test vectors for a fixed-point hardware decoder.

    The folder gets the messages, the codewords, the quantised channel values and the posteriors
    after every iteration, as .hex files for Verilog's $readmemh. It also gets the order of the
    edges, the encoder's schedule, and a manifest that describes each frame. The decoder is nms by
    default.
    """

    frames: int = Field(
        4, ge=1, le=1_000_000, description="The number of frames to write for each point."
    )
    words: Literal["zero", "random"] = Field(
        "random",
        description="The codewords that are sent: the all-zero codeword, or the codewords of "
        "random messages.",
    )
    seed: Seed = DEFAULT_SEED


def _hex_file(blocks: Iterable[tuple[str, np.ndarray]], bits: int) -> bytes:
    """Return a file for Verilog's $readmemh: one value a line, in two's complement.

    Each block of values follows its comment.
    """
    shifts, parts = 4 * np.arange(-(-bits // 4))[::-1], []
    for comment, values in blocks:
        digits = HEX_DIGITS[(values.astype(np.int32)[:, None] & (2**bits - 1)) >> shifts & 15]
        lines = np.pad(digits, ((0, 0), (0, 1)), constant_values=ord("\n"))
        parts += [f"// {comment}\n".encode(), lines.tobytes()]
    return b"".join(parts)


def _edges_file(code: Code, layered: bool) -> bytes:
    """Return a file with each edge's layer, row and column, in the decoder's order."""
    order, layers = delivery_order(code.rows, blocks_of(code))
    rows, columns = owners(code.rows)[order], code.rows.indices[order]
    lines = map(
        "{} {} {}\n".format, (layers[rows] * layered).tolist(), rows.tolist(), columns.tolist()
    )
    return "".join(["// layer row column\n", *lines]).encode()


def _encoder_file(code: Code) -> bytes:
    """Return the encoder's schedule as JSON, with a line for each step or group."""
    schedule = encoding_schedule(code)
    steps = zip(schedule.rows.tolist(), schedule.columns.tolist(), strict=True)
    plain: dict[str, Any] = {
        "message_columns": message_columns(code).tolist(),
        "sent_columns": code.sent.tolist(),
        "early_steps": schedule.early_steps,
        "staircase": schedule.is_staircase,
    }
    listed: dict[str, list[Any]] = {
        "steps": [{"rows": rows, "columns": columns} for rows, columns in steps],
        "gap_rows": schedule.gap_rows.tolist(),
        "gap_columns": schedule.gap_columns.tolist(),
        "gap_inverse": [(one + ord("0")).tobytes().decode() for one in schedule.inverse],
    }
    texts = {key: json.dumps(value) for key, value in plain.items()}
    for key, items in listed.items():
        texts[key] = "[" + ",".join(f"\n    {json.dumps(item)}" for item in items) + "\n  ]"
    return ("{\n" + ",\n".join(f'  "{key}": {texts[key]}' for key in texts) + "\n}\n").encode()


def _check_folder(folder: Path) -> None:
    """Refuse a folder that holds anything but earlier vectors, which may be replaced."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; give a folder")
    manifest = folder / MANIFEST
    is_ours = manifest.is_file() and manifest.read_bytes().startswith(b'{\n  "code_id"')
    if folder.exists() and any(folder.iterdir()) and not is_ours:
        raise InputError(f"{folder} holds other files; give a new or empty folder")


def _point_columns(receiver: Receiver, options: VectorOptions) -> dict[str, Any]:
    """Return what the manifest says of the channel that a frame went through."""
    columns: dict[str, Any] = {"point": receiver.point}
    if options.axis == "esn0":
        columns["esn0"] = shifted(receiver.point, options.offset_at(receiver.code.rate))
    if cell := receiver.cell:
        columns |= {"thresholds": cell.thresholds, "read_values": receiver.values[::-1]}
    return columns


def _is_correct(receiver: Receiver, word: np.ndarray, posteriors: np.ndarray) -> bool:
    """Whether every bit is right, or behind an outer code whether that can correct the message."""
    is_wrong = np.where(word, -posteriors, posteriors) <= 0
    if tolerated := receiver.setting.tolerated:
        return bool(is_wrong[message_columns(receiver.code)].sum() <= tolerated)
    return not is_wrong.any()


def write_vectors(code: Code, options: VectorOptions, folder: Path) -> dict[str, Any]:
    """Write the test vectors into a folder, and return their manifest."""
    setting, fixed = replace(options.setting(code), words=options.words), options.fixed_point()
    assert fixed
    if len(options.points) * options.frames * options.iterations * code.n > MAX_VALUES:
        raise OptionError(
            "frames",
            f"that may come to over {MAX_VALUES:,} posteriors; ask for fewer frames, points or "
            "iterations",
        )
    _check_folder(folder)
    batches, frames = BatchDecoder(code, setting.algorithm), list[dict[str, Any]]()
    words, channel, posteriors = [], [], list[tuple[str, np.ndarray]]()
    for point in options.stored_points(code):
        key = key_of(code, ErrorCounts(setting, point, options.seed))
        receiver = Receiver(code, setting, point)
        source = channel_for(receiver, key, range(options.frames))
        levels = source.llrs(batches.dtype, fixed.channel_limit)
        sent = np.zeros(levels.shape, np.uint8) if source.sent is None else np.asarray(source.sent)
        for word, values, history, converged in zip(
            sent, levels, *batches.history(levels), strict=True
        ):
            name = f"frame {len(frames)}"
            frames.append(
                _point_columns(receiver, options)
                | {"iterations": len(history), "converged": bool(converged)}
                | {"correct": _is_correct(receiver, word, history[-1])}
                | {"first_posterior": len(posteriors) * code.n}
            )
            words.append((name, word))
            channel.append((name, values))
            posteriors += [
                (f"{name}, iteration {done}", row) for done, row in enumerate(history, 1)
            ]
    manifest = {"code_id": code.id, "n": code.n, "m": code.m, **setting.as_row()}
    manifest |= {"offset_steps": fixed.steps(setting.offset or 0), "seed": options.seed}
    manifest["frames"] = frames
    folder.mkdir(parents=True, exist_ok=True)
    save(folder / MANIFEST, json.dumps(manifest, indent=2).encode() + b"\n")
    save(folder / "edges.txt", _edges_file(code, setting.algorithm.layered))
    save(folder / "encoder.json", _encoder_file(code))
    messages = ((name, word[message_columns(code)]) for name, word in words)
    save(folder / "messages.hex", _hex_file(messages, 1))
    save(folder / "words.hex", _hex_file(words, 1))
    save(folder / "channel.hex", _hex_file(channel, fixed.channel_bits))
    save(folder / "posteriors.hex", _hex_file(posteriors, fixed.posterior_bits))
    return manifest
