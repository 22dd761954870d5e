"""Recorded traffic: writing pcap files, and reading captures, hex dumps and FIX logs."""
