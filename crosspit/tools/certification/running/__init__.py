"""The ways to run tests: through the API, in the terminal, and beside a driver."""
