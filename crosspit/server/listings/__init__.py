"""What the exchange lists: the default market, and a firm's own instruments."""
