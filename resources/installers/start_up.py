"""Runs in the frozen program before anything else.

PyInstaller points LD_LIBRARY_PATH at the program's libraries. The loader has read it by now, and a PDF viewer that
the program starts must not inherit it.
"""

import os
import sys

if sys.platform == "linux":
    os.environ.pop("LD_LIBRARY_PATH", None)
    if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
        os.environ["LD_LIBRARY_PATH"] = original
