"""Delays the loopback traffic of a new network namespace, on kernels with or without netem.

Every packet for 127.0.0.1 is routed to a TUN device. This program reads it there, holds it for the
milliseconds in its first argument, and writes it back. The second argument names the network namespace
of the caller, which it refuses to change. It ends when its standard input closes.
"""

import collections
import fcntl
import os
import select
import struct
import subprocess
import sys
import time

TUNSETIFF = 0x400454CA
IFF_TUN_NO_PI = 0x1001
MTU = 65000

if os.readlink("/proc/self/ns/net") == sys.argv[2]:
    sys.exit("The relay changes routes, so it runs only in a network namespace of its own")

tun = os.open("/dev/net/tun", os.O_RDWR)
fcntl.ioctl(tun, TUNSETIFF, struct.pack("16sH22x", b"delay", IFF_TUN_NO_PI))
for name, value in (("route_localnet", "1"), ("accept_local", "1"), ("rp_filter", "0")):
    for device in ("all", "delay"):
        with open(f"/proc/sys/net/ipv4/conf/{device}/{name}", "w") as setting:
            setting.write(value)
for command in (
    "link set lo up",
    f"link set delay up mtu {MTU} txqueuelen 10000",
    "route add 127.0.0.1 dev delay src 127.0.0.1 table 100",
    # What is sent here goes to the device. What comes back from the device is delivered.
    "rule add pref 10 iif lo lookup 100",
    "rule add pref 20 lookup local",
    "rule del pref 0",
):
    subprocess.run(["ip", *command.split()], check=True)
print("ready", flush=True)

delay = float(sys.argv[1]) / 1000
held = collections.deque()
while True:
    wait = max(0, held[0][0] - time.monotonic()) if held else None
    readable = select.select([tun, sys.stdin], [], [], wait)[0]
    if sys.stdin in readable:
        break
    if tun in readable:
        held.append((time.monotonic() + delay, os.read(tun, MTU)))
    while held and held[0][0] <= time.monotonic():
        os.write(tun, held.popleft()[1])
