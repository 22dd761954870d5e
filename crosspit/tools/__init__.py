"""What is done with an exchange or its records: certification, scenarios, the lab, captures, surveillance."""
