"""crosspit, a US options exchange simulator."""
