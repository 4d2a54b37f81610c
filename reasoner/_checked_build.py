"""Importing this, before anything compiled, refuses a stale build."""

from reasoner.fingerprint import check_build

check_build()
