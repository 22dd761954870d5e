"""The asyncio shells that join the protocols to the market."""
