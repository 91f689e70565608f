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
        # While it is clear, the connections made since the last were lost carry nothing.
        self._carrying = threading.Event()
        self._carrying.set()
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
                open_ = self._carrying
                for pair in ((near, far, [open_]), (far, near, [open_, self.answering])):
                    threading.Thread(target=_pump, args=pair, daemon=True).start()

    def silence(self):
        """Let old and new connections stay open and carry nothing, not even a close."""
        self._carrying.clear()

    def restore(self, *, old=True):
        """End the silence. What was held back arrives late, as after a tunnel.

        With ``old=False`` the connections made so far stay silent for good, as after a change of
        network.
        """
        if not old:
            self._carrying = threading.Event()
        self._carrying.set()

    def drop(self):
        self.is_up = False
        for end in self._ends:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def close(self):
        self.drop()
        self.answering.set()
        self._carrying.set()
        self._listener.close()


def _pump(source, sink, gates):
    with suppress(OSError):
        while True:
            piece = source.recv(65536)
            for gate in gates if piece else gates[:1]:
                gate.wait()
            if not piece:
                break
            sink.sendall(piece)
        sink.shutdown(socket.SHUT_WR)
