"""`optimize schedule` and `optimize degrees`: the inputs of PEG that suit a given length."""
