"""A stand-in for a proxy, or for a network that is slow or fails, between two loopback ports."""

import socket
import threading
from contextlib import suppress


class Relay:
    def __init__(self, target):
        self._listener, self._target = socket.create_server(("127.0.0.1", 0)), target
        self.port, self.is_up, self._ends = self._listener.getsockname()[1], True, []
        # While it is clear, what the server sends is held back.
        self.answering = threading.Event()
        self.answering.set()
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                if not self.is_up:
                    near.close()
                    continue
                far = socket.create_connection(("127.0.0.1", self._target))
                self._ends += [near, far]
                for pair in ((near, far, None), (far, near, self.answering)):
                    threading.Thread(target=_pump, args=pair, daemon=True).start()

    def drop(self):
        self.is_up = False
        for end in self._ends:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def close(self):
        self.drop()
        self.answering.set()
        self._listener.close()


def _pump(source, sink, gate):
    with suppress(OSError):
        while piece := source.recv(65536):
            if gate:
                gate.wait()
            sink.sendall(piece)
        sink.shutdown(socket.SHUT_WR)
