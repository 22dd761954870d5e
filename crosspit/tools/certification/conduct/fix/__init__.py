"""A FIX conversation, of any version and with any venue."""
