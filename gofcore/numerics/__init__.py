"""Mathematics with no notion of a test: bases, kernels, variances and laws."""
