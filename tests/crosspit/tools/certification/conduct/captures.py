"""Conversations as packet captures."""

import io

import dpkt

HOSTS = {">": (b"\x0a\0\0\1", b"\x0a\0\0\2"), "<": (b"\x0a\0\0\2", b"\x0a\0\0\1")}
FLAGS = {"open": dpkt.tcp.TH_SYN, "close": dpkt.tcp.TH_FIN}


def capture(packets, lost=()):
    """Each is a direction, a time, and bytes, "open" or "close". Those numbered in `lost` are left out."""
    file, port, sent = io.BytesIO(), 40_000, {">": 0, "<": 0}
    writer = dpkt.pcap.Writer(file, snaplen=0xFFFF, linktype=101)
    for number, (way, time, data) in enumerate(packets):
        if data == "open":
            port, sent = port + 1, {">": 0, "<": 0}
        source, target = (port, 9878) if way == ">" else (9878, port)
        payload, acknowledged = b"" if data in FLAGS else data, sent["<" if way == ">" else ">"]
        flags = FLAGS.get(data, dpkt.tcp.TH_ACK)
        segment = dpkt.tcp.TCP(
            sport=source, dport=target, seq=sent[way], ack=acknowledged, flags=flags, data=payload
        )
        sent[way] += len(payload) or 1
        if number not in lost:
            writer.writepkt(
                bytes(dpkt.ip.IP(src=HOSTS[way][0], dst=HOSTS[way][1], p=6, data=segment)), time / 1e9
            )
    return file.getvalue()
