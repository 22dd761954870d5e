"""The container's health check: exits 0 if /api/health answers well on the given port of this host."""

import http.client
import sys

connection = http.client.HTTPConnection("127.0.0.1", int(sys.argv[1]), timeout=4)
connection.request("GET", "/api/health")
sys.exit(connection.getresponse().status != 200)
