"""Proofs that a problem has no plan, each with what would help."""
