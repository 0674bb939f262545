"""Bring up the loopback interface of a new network namespace, then become the given command."""

import fcntl
import os
import socket
import struct
import sys

SET_INTERFACE_FLAGS, UP = 0x8914, 0x1

with socket.socket() as probe:
    fcntl.ioctl(probe, SET_INTERFACE_FLAGS, struct.pack("16sh", b"lo", UP).ljust(40, b"\0"))
os.execvp(sys.argv[1], sys.argv[1:])
