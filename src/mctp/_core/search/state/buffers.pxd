cdef inline object records(Py_ssize_t count, str field_types):
    """Zeroed, NumPy-owned memory for `count` structs whose fields have the given type codes."""
    import numpy as np
    return np.zeros(count, dtype=np.dtype([("", code) for code in field_types], align=True))
