"""What a grading found, with a driver or without, as text, JUnit XML, JSON and a page."""
