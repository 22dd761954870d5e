"""What moves the market from inside the exchange: the demo's traders, and recorded quotes."""
