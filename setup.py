"""Compile the Cython kernels.

CATALOG_CHECKED=1 turns bounds checks on. CATALOG_BUILD is `all` instruction sets, as for a wheel;
`native`, for this processor's widest alone; or `none`, where they are compiled apart.
"""

import itertools
import os
import platform
import shlex
import subprocess
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

CHECKED = os.environ.get("CATALOG_CHECKED") == "1"
SCOPE = os.environ.get("CATALOG_BUILD") or "all"
FOLDER = Path("build", "checked" if CHECKED else "fast")
PACKAGE = "catalog._kernels"
SHARED = f"{PACKAGE}._shared"
HEADERS = "cext/shared"

# Compiled once per instruction set, the slowest first; catalog/_kernels/__init__.py chooses.
VECTOR_KERNELS = ["decoders", "peg", "reprocess", "local_words"]
INSTRUCTION_SETS: dict[str, list[str]] = {"baseline": []}
if platform.machine().lower() in {"x86_64", "amd64"}:
    INSTRUCTION_SETS["avx2"] = ["-mavx2", "-mbmi", "-mpopcnt"]
    INSTRUCTION_SETS["avx512"] = [
        *INSTRUCTION_SETS["avx2"],
        *(f"-mavx512{part}" for part in ("f", "bw", "dq", "vl")),
    ]

# Without fused multiply-add, every instruction set rounds alike and counts the same errors.
COMMON_FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno"]


def wanted_sets() -> list[str]:
    """Return the instruction sets to compile.

    A set that was compiled in place before stays, or it would go stale.
    """
    if SCOPE != "native":
        return list(INSTRUCTION_SETS)
    ask = [
        *shlex.split(os.environ.get("CC", "cc")),
        "-march=native",
        "-dM",
        "-E",
        "-xc",
        os.devnull,
    ]
    macros = subprocess.run(ask, capture_output=True, text=True).stdout
    *_, widest = (
        name
        for name, flags in INSTRUCTION_SETS.items()
        if all(f"__{flag[2:].upper()}__" in macros for flag in flags)
    )
    return [
        name
        for name in INSTRUCTION_SETS
        if name == widest or any(Path("catalog/_kernels").glob(f"*_{name}.*so"))
    ]


def extension(name: str, source: str) -> Extension:
    headers = [str(header) for header in Path(HEADERS).glob("*.h")]
    return Extension(
        name, [source], [HEADERS], depends=[*headers, "setup.py"], extra_compile_args=COMMON_FLAGS
    )


def variant(kernel: Extension, instruction_set: str) -> Extension:
    """Return a vector kernel for one instruction set: the same C under another module name."""
    name, source = kernel.name.rpartition(".")[2], Path(kernel.sources[0])
    wrapper = source.with_stem(f"{name}_{instruction_set}")
    if not wrapper.exists():
        wrapper.write_text(
            f'#define PyInit_{name} PyInit_{wrapper.stem}\n#include "{source.name}"\n'
        )
    built = extension(f"{PACKAGE}.{wrapper.stem}", str(wrapper))
    built.depends.append(str(source))
    built.extra_compile_args = COMMON_FLAGS + INSTRUCTION_SETS[instruction_set]
    return built


def kernels() -> list[Extension]:
    """Translate each cext/*/*.pyx to C, and return the extensions to compile.

    Cython follows `include` and `cimport` into any folder, and translates again what has changed.
    """
    sources = sorted(Path("cext").glob("*/*.pyx"))
    print("Translating the kernels to C", file=sys.stderr, flush=True)
    translated = cythonize(
        [
            *(extension(f"{PACKAGE}.{source.stem}", str(source)) for source in sources),
            extension(SHARED, "_shared.c"),
        ],
        build_dir=str(FOLDER / "c"),
        include_path=[HEADERS],
        nthreads=os.cpu_count() or 1,
        quiet=True,
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    )
    scalar = {kernel.name.rpartition(".")[2]: kernel for kernel in translated}
    vector, sets = [scalar.pop(name) for name in VECTOR_KERNELS], wanted_sets()
    return [*(variant(kernel, one) for kernel in vector for one in sets), *scalar.values()]


class BuildWithProgress(build_ext):
    """A `build_ext` that prints each kernel as it is done."""

    done = itertools.count(1)

    def copy_extensions_to_source(self) -> None:
        # The copies in place may be newer, and yet from another kind of build.
        self.force = True
        super().copy_extensions_to_source()

    def build_extension(self, kernel: Extension) -> None:
        super().build_extension(kernel)
        name = kernel.name.rpartition(".")[2]
        sys.stderr.write(f"[{next(self.done):2}/{len(self.extensions)}] {name}\n")


setup(
    packages=[
        *find_packages(include=["catalog", "catalog.*"]),
        "catalog.dashboard",
        "catalog.data",
    ],
    package_dir={"catalog": "catalog", "catalog.dashboard": "dashboard", "catalog.data": "data"},
    package_data={
        "": ["*.sql", "*.pyi", "*.toml", "*.csv", "*.css", "py.typed", "*/*.sql", "*/*.toml"],
        "catalog.data": ["bundled/*", "recipes/*/*.toml"],
        "catalog.codegen": ["templates/*"],
        "catalog.present.site": ["templates/*"],
    },
    include_package_data=False,
    ext_modules=[] if SCOPE == "none" else kernels(),
    cmdclass={"build_ext": BuildWithProgress},
    options={"build": {"build_base": str(FOLDER)}, "build_ext": {"parallel": os.cpu_count()}},
)
