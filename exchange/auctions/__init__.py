"""AIM, SAM, C-AIM, C-SAM and COA, and the immediate crosses. Written for a buyer; the sign mirrors it."""
