"""Cboe's Multicast PITCH: the depth and auction feeds, the Gap Request Proxy and the Spin server."""
