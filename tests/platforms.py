"""Marks for tests that some systems cannot run."""

import os

import pytest

needs_posix = pytest.mark.skipif(
    os.name != "posix", reason="Windows holds open files in place, and has other permissions"
)
