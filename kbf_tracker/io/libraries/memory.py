"""Each library has its own way to say that memory has run out."""

import errno

# From OpenCV, from C++ code, and from the loader of shared libraries.
_SYMPTOMS = ("Insufficient memory", "bad_alloc", "failed to map segment")


def is_out_of_memory(error: BaseException) -> bool:
    """Whether the error is due to a lack of memory, and so says nothing of the input."""
    return (
        isinstance(error, MemoryError)
        or getattr(error, "errno", None) == errno.ENOMEM
        or any(symptom in str(error) for symptom in _SYMPTOMS)
    )
