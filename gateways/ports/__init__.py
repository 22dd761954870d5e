"""What the order-entry gateways share: logins, connections, limits and injected delay."""
