"""Helpers that the tests share. The C files in this folder serve the unit tests and the fuzzers."""
