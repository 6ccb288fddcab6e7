"""Detection of the vector instructions that this processor and operating system support.

The full contracts are with the source, in cext/shared/processor.pyx.
"""

def instruction_sets() -> list[str]:
    """Return the usable instruction sets, widest first."""
