"""The reference driver: the bundled clients, as a firm would wire them up. It passes every suite."""
