"""Characters beyond ASCII, spelt so that pdflatex takes them without any further package."""

import unicodedata

_MATHEMATICS = """≤ le ≥ ge ≠ ne ≈ approx ≃ simeq ≅ cong ≡ equiv ∼ sim ∝ propto ≪ ll ≫ gg ⩽ le ⩾ ge
    ∈ in ∉ notin ⊂ subset ⊃ supset ⊆ subseteq ⊇ supseteq ∪ cup ∩ cap ∅ emptyset ∀ forall ∃ exists
    ∞ infty ∂ partial ∇ nabla √ surd ∑ sum ∏ prod ∫ int ∓ mp ± pm × times ÷ div · cdot ⋅ cdot ∗ ast
    ∘ circ ⊕ oplus ⊗ otimes ∧ wedge ∨ vee ¬ neg ⊥ perp ∥ parallel ∣ mid → to ← gets ↑ uparrow
    ↓ downarrow ↔ leftrightarrow ⇒ Rightarrow ⇐ Leftarrow ⇔ Leftrightarrow ↦ mapsto ⌊ lfloor
    ⌋ rfloor ⌈ lceil ⌉ rceil ⟨ langle ⟩ rangle ℓ ell ⋯ cdots ★ star ∆ Delta ε varepsilon ϵ epsilon
    φ varphi ϕ phi ς varsigma ϑ vartheta ϱ varrho ϖ varpi"""
_GREEK = "alpha beta gamma delta - zeta eta theta iota kappa lambda mu nu xi - pi rho - sigma tau"
_GREEK += " upsilon - chi psi omega"
_NAMES = dict(zip(_MATHEMATICS.split()[::2], _MATHEMATICS.split()[1::2], strict=True))
_NAMES |= {chr(ord("α") + at): name for at, name in enumerate(_GREEK.split()) if name != "-"}
_NAMES |= {letter: _GREEK.split()[ord(letter) - ord("Α")].title() for letter in "ΓΔΘΛΞΠΣΥΨΩ"} | {
    "Φ": "Phi"
}
SYMBOLS = {sign: f"$\\{name}$" for sign, name in _NAMES.items()}
# LaTeX has no commands for the Greek letters that look like Latin ones.
SYMBOLS |= dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
SYMBOLS |= {"−": "$-$", "′": "$'$", "″": "$''$", "‐": "-", "‑": "-", "\xa0": "~"}
# LaTeX reads these as they are, as it does a Latin letter with one of the accents.
_KNOWN = "ßæÆœŒøØłŁı¡¿–—‘’“”…°§¶†‡•©®™£€¥‰½¼¾"
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def spelt(character: str) -> str | None:
    """Return LaTeX for one character beyond ASCII, or None if pdflatex has no way to set it."""
    if character in SYMBOLS or character in _KNOWN:
        return SYMBOLS.get(character, character)
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        dotless = "\\" + letter if letter in "ij" else letter
        return f"\\{_ACCENTS[marks[0]]}{{{dotless}}}"
    # Such as the micro sign, a subscript or a letter in another font.
    plain = unicodedata.normalize("NFKC", character)
    if not all(
        part in SYMBOLS or part == " " or (part.isascii() and part.isalnum()) for part in plain
    ):
        return None
    text = "".join(SYMBOLS.get(part, part) for part in plain)
    level = unicodedata.decomposition(character).partition(" ")[0]
    command = {"<sub>": "textsubscript", "<super>": "textsuperscript"}.get(level)
    return f"\\{command}{{{text}}}" if command else text
