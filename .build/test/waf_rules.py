"""Importing this lets a test import waflib and the build's rules."""

import os
import sys

sys.path += [os.environ["TACET_WAFDIR"], f"{os.environ['TACET_SOURCE']}/.build"]
