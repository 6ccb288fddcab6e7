"""Tell the container or language of a file from its bytes, and take out its matrix."""

import re

from catalog.base.errors import InputError
from catalog.base.files import decode
from catalog.formats import neal_pchk
from catalog.formats.reading import FileMatrix, ReadOptions
from catalog.formats.sources import (
    archives,
    console,
    json_data,
    latex,
    octave,
    saved_arrays,
    script,
    workbook,
    yaml_data,
)
from catalog.formats.text import normalised

# The first bytes of kinds of file that are not read, with what to tell the user.
_UNSUPPORTED = {
    rb"\x80[\x02-\x05]": "a Python pickle, which is never loaded; save H with save_npz",
    rb"%PDF-": "a PDF document; paste the matrix into a text file",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"\xd0\xcf\x11\xe0": "an old Office document; save it as .xlsx or .csv",
    rb"\x89HDF": "an HDF5 file, but not MATLAB's",
    rb"(?s:.{257})ustar": "a tar archive; unpack it first",
    rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|\x1f\x9d": "an archive of another kind; unpack it first",
    rb"(?i:\s*<(?:\?xml|!doctype|html|table))": "XML or HTML",
}


def container_of(data: bytes) -> str | None:
    """Return the name of the binary format of unpacked bytes, or None for text."""
    if data.startswith(archives.ZIP_MARKS):
        return "xlsx" if archives.is_workbook(data) else "npz"
    if data.startswith(saved_arrays.NPY_MARK):
        return "npz"
    if data.startswith(neal_pchk.MARK):
        return "pchk"
    if saved_arrays.is_mat(data):
        return "mat"
    for mark, kind in _UNSUPPORTED.items():
        if re.match(mark, data[:1024]):
            raise InputError(f"not recognised: it is {kind}")
    return None


def content_of(data: bytes, container: str | None, options: ReadOptions) -> FileMatrix:
    """Extract the table or array from unpacked bytes. `container` is from `container_of`."""
    if container == "xlsx":
        return workbook.read(data, options)
    if container == "npz":
        return saved_arrays.read_npz(data, options)
    if container == "pchk":
        return neal_pchk.read(data, options)
    if container == "mat":
        return saved_arrays.read_mat(data, options)
    text = decode(data)
    if len(re.findall(r"[\x00-\x08\x0e-\x1a]", text[:1024])) > 8:
        raise InputError(f"not recognised: it is binary data that starts {data[:8].hex(' ')}")
    if (document := json_data.parsed(text)) is not None:
        return json_data.read(document, options)
    text = normalised(text)
    if octave.recognises(text):
        return octave.read(text, options)
    if yaml_data.recognises(text):
        return json_data.read(yaml_data.parsed(text), options, "YAML")
    if latex.recognises(text):
        return latex.read(text, options)
    return script.read(text, options) or console.read(text, options)
