"""The books, and how an incoming order trades in them (section B)."""
