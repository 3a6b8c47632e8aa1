"""Finds the command that was installed with this package. Solvers in other processes and benchmarks run under it."""

import os
import shutil
import sys
import sysconfig

from . import _native


def locate() -> None:
    """Tells the extension where the command is. Failing that, it takes the variable TEMPOGRAPH or else the PATH."""
    schemes = [sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user")]
    folders = [os.path.dirname(sys.executable), *(sysconfig.get_path("scripts", scheme) for scheme in schemes)]
    if path := shutil.which("tempograph", path=os.pathsep.join(folders)):
        _native.claim_executable(path)
