"""A counterparty that follows the tester's rules, with real orders through the engine."""
