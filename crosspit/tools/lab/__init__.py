"""The latency lab: the exchange's own timings, a load generator, and experiments."""
