"""Tests as data: the steps that they are written in, and the reader of their files."""
