"""FIX 4.2 and 4.4 in Cboe's US options dialect: tables, codec and session layer."""
