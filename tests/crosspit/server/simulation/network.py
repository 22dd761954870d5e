"""An event loop whose TCP is in memory, and moves bytes only when told to. Time passes only when told to."""

import asyncio
from types import SimpleNamespace

WINDOW = 4096  # unread bytes at which a writer is asked to pause


class End(asyncio.Transport):
    """One end of a connection. What the peer wrote waits in `inbox`."""

    def __init__(self, protocol):
        super().__init__({"peername": ("127.0.0.1", 1)})
        self.protocol = protocol
        self.peer = None
        self.inbox = bytearray()
        self.closing = self.reading_paused = self.writing_paused = False

    def write(self, data):
        if not self.closing:
            self.peer.inbox += data
            if len(self.peer.inbox) > WINDOW and not self.writing_paused:
                self.writing_paused = True
                self.protocol.pause_writing()

    def deliver(self, most=None):
        if self.closing or self.reading_paused:
            return
        if self.inbox:
            data = bytes(self.inbox[:most])
            del self.inbox[: len(data)]
            self.protocol.data_received(data)
            if not self.inbox and self.peer.writing_paused and not self.peer.closing:
                self.peer.writing_paused = False
                self.peer.protocol.resume_writing()
        elif self.peer.closing and not self.protocol.eof_received():
            self.close()

    def close(self):
        if not self.closing:
            self.closing = True
            asyncio.get_running_loop().call_soon(self.protocol.connection_lost, None)

    def abort(self):
        self.peer.inbox.clear()
        self.close()

    def can_write_eof(self):
        return False

    def is_closing(self):
        return self.closing

    def pause_reading(self):
        self.reading_paused = True

    def resume_reading(self):
        self.reading_paused = False

    def get_write_buffer_size(self):
        return len(self.peer.inbox)


class Network(asyncio.SelectorEventLoop):
    def __init__(self):
        super().__init__()
        self.listeners = {}
        self.ends = []  # each connection's two: the client's, then the server's
        self.elapsed_ns = 0

    def time(self):
        return self.elapsed_ns / 1e9

    async def create_server(self, factory, host, port, **_):
        self.listeners[port] = factory
        return SimpleNamespace(
            sockets=[SimpleNamespace(getsockname=lambda: (host, port))], close=lambda: None
        )

    async def create_connection(self, factory, host, port, **_):
        client, server = End(factory()), End(self.listeners[port]())
        client.peer, server.peer = server, client
        self.ends += (client, server)
        server.protocol.connection_made(server)
        client.protocol.connection_made(client)
        return client, client.protocol

    def open_ends(self):
        self.ends = [end for end in self.ends if not end.closing]
        return self.ends

    async def finish(self, awaitable, turns=20_000, turn_ns=0):
        """Deliver everything until the awaitable is done."""
        task = asyncio.ensure_future(awaitable)
        for _ in range(turns):
            await asyncio.sleep(0)
            if task.done():
                return task.result()
            self.elapsed_ns += turn_ns
            for end in list(self.open_ends()):
                end.deliver()
        raise AssertionError(f"nothing more happens, and {awaitable} still waits")


def run(coroutine):
    with asyncio.Runner(loop_factory=Network) as runner:
        return runner.run(coroutine)
