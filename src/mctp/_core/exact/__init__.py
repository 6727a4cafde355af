"""The inner loops of the exact method: row arithmetic, minimum cuts and route pricing."""
