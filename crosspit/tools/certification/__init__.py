"""Certification: lead a client through tests, play the other side, and grade what it does."""
