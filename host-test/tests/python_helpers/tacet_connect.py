"""Connects two JACK ports, once their clients are there and active.

JACK 2 can deadlock, server and all, if a client closes just as another one comes. So
unlike jack_connect this waits as one client, and ends without closing it.
"""

import ctypes
import errno
import os
import sys
import time

NO_START_SERVER = 1


def main(source: str, destination: str) -> None:
    jack = ctypes.CDLL("libjack.so.0")
    jack.jack_client_open.restype = ctypes.c_void_p
    client = ctypes.c_void_p(jack.jack_client_open(b"wiring", NO_START_SERVER, None))
    if not client:
        sys.exit("The JACK server does not answer")
    ports = source.encode(), destination.encode()
    while jack.jack_connect(client, *ports) not in (0, errno.EEXIST):
        time.sleep(0.05)
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
