"""The exchange's timings of itself."""
