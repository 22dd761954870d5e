"""The market: instruments, books, auctions and allocation. No I/O, no clock, no wire format."""
