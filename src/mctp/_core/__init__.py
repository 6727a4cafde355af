"""The compiled core. It knows numbers only: no ids, files or printing."""
