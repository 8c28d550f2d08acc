"""A loopback relay that carries only so many bytes a second each way, for all its connections."""

import socket
import threading
import time
from contextlib import suppress


class SlowLink:
    def __init__(self, port, bits_per_second):
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port, self._target = self._listener.getsockname()[1], port
        self.bits_per_second = bits_per_second
        self._wires = [threading.Lock(), threading.Lock()]
        self._sockets = [self._listener]
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                ends = [self._listener.accept()[0]]
                self._sockets += ends
                ends.append(socket.create_connection(("127.0.0.1", self._target)))
                self._sockets.append(ends[1])
                for wire, way in zip(self._wires, (ends, ends[::-1]), strict=True):
                    threading.Thread(target=self._carry, args=(wire, *way), daemon=True).start()

    def _carry(self, wire, source, sink):
        with suppress(OSError):
            while data := source.recv(1 << 15):
                with wire:
                    time.sleep(8 * len(data) / self.bits_per_second)
                if source not in self._silenced:
                    sink.sendall(data)
            sink.shutdown(socket.SHUT_RDWR)

    _silenced = ()

    def silence(self):
        """From now on the connections that are open lose all their bytes, and stay open."""
        self._silenced = set(self._sockets)

    def close(self):
        for each in self._sockets:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()
