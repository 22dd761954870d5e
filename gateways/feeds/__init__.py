"""The four PITCH feeds, with their Gap Request Proxies and Spin servers."""
