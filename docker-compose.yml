# An exchange with the demo's traders, the OPRA stub, and a client that runs one auction. See docs/operations.md.
services:
  exchange:
    build: .
    command: [crosspit, serve, --demo, --data, data]
    environment:
      CROSSPIT_TOKEN: ${CROSSPIT_TOKEN:-local}
      CROSSPIT_OPRA_STUB: opra:9883
    ports:
      - 127.0.0.1:${FIX_PORT:-9878}:9878
      - 127.0.0.1:${BOE_PORT:-9879}:9879
      - 127.0.0.1:${HTTP_PORT:-9880}:9880
    volumes:
      - data:/srv/crosspit/data
    depends_on:
      opra:
        condition: service_healthy
    restart: unless-stopped

  opra:
    build: .
    # It publishes no port, so only the project's own network reaches it.
    command: [crosspit, opra-stub, --host, 0.0.0.0, --allow, 0.0.0.0/0]
    healthcheck:
      test: [CMD, python, healthy.py, "9884"]
      interval: 2s
      start_period: 30s
    restart: unless-stopped

  client:
    build: .
    command: [python, examples/initiator.py, --host, exchange, --stop, "1.04"]
    healthcheck:
      disable: true
    depends_on:
      exchange:
        condition: service_healthy

volumes:
  data:
