"""Cboe Binary Order Entry, version 2, for US options."""
