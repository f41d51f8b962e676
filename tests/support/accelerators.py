"""The configurations of the translator that tests run on, made from what the binary offers.

Importing this module runs the binary, so conftest.py, which `make lint` loads too, must not.
"""

import pytest

from support.emulator import native_backends, offered_backends

BACKENDS = offered_backends()
DEFAULT_BACKEND = BACKENDS[0]

# Each name, which also appears in test ids, maps to an argument of -accel.
ACCELERATORS = {name: f"tcg,backend={name}" for name in sorted(BACKENDS)}
if native_backends():
    ACCELERATORS["baseline"] = f"tcg,backend={DEFAULT_BACKEND},host-isa=baseline"
ACCELERATORS["small-cache"] = f"tcg,backend={DEFAULT_BACKEND},tb-size=1"

# For lists of parameters: it is left out on a host that has only the interpreter.
SMALL_CACHE = pytest.param("small-cache", marks=pytest.mark.host_code)
