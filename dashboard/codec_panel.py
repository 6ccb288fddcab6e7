"""The panel that offers a code's encoder and decoder in C."""

import streamlit as st

from catalog.base.errors import InputError
from catalog.codegen.codec import Codec, refusal
from catalog.codegen.options import CodecOptions, name_like
from catalog.core.code import Code
from catalog.link.decoder_options import WIDTHS
from catalog.present import codec_package, handover, plain_words
from catalog.present.wording import Row

from . import forms
from .text import literal
from .widgets import download

FIELDS = ["decoder", "iterations", "factor", "offset", *WIDTHS, "step"]


def show_codec(row: Row, code: Code) -> None:
    if problem := refusal(code):
        st.caption(f"{plain_words.capital(problem)}.")
        return
    with st.expander("An encoder and decoder in C"):
        st.caption(
            "They are plain C99 and need no library. The layered min-sum decoder equals the "
            "catalog's fixed-point one, bit for bit. An empty field keeps its default."
        )
        name = st.text_input("Name in C", name_like(row["name"]), width=300)
        options = forms.fields(CodecOptions, FIELDS) | {"name": name}
        if not st.button("Generate"):
            return
        try:
            codec = Codec(code, CodecOptions.parse(options))
        except InputError as error:
            st.error(literal(str(error)))
            return
        content = handover.zipped(codec_package.files(codec, row))
        download("The codec, with its self-test", f"{codec.name}.zip", content, "codec")
        st.caption(f"It needs {codec_package.memory_text(codec)}.")
        for caution in codec_package.cautions(codec):
            st.warning(f"{plain_words.capital(caution)}.")
