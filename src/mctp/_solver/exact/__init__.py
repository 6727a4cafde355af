"""Proofs and bounds. `driver` is the method, and the inner loops are in `mctp._core.exact`."""
