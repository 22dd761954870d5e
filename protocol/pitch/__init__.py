"""Cboe's Multicast PITCH: the depth, TOP and auction feeds, the Gap Request Proxy and the Spin server."""
