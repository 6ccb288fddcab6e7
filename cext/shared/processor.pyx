"""Detection of the vector instructions that this processor and operating system support."""

cdef extern from *:
    """
    #if defined(__x86_64__)
    #define HAS(feature) __builtin_cpu_supports(feature)
    #else
    #define HAS(feature) 0
    #endif
    #define HAS_AVX2 (HAS("avx2") && HAS("bmi") && HAS("popcnt"))
    #define HAS_AVX512 (HAS("avx512f") && HAS("avx512bw") && HAS("avx512dq") && HAS("avx512vl"))
    """
    bint HAS_AVX2
    bint HAS_AVX512


def instruction_sets():
    """Return the usable instruction sets, widest first."""
    usable = {"avx512": HAS_AVX2 and HAS_AVX512, "avx2": HAS_AVX2, "baseline": True}
    return [name for name in usable if usable[name]]
