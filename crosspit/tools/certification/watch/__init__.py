"""Grading an application as it is: it trades as it likes, and the exchange causes trouble as it can."""
