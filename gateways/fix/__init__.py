"""FIX order entry, purge and drop-copy ports."""
