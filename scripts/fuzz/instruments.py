"""Fuzz target: instrument files."""

import contextlib

from crosspit.files import FileError
from crosspit.server.listings.reader import parse_instruments

SEEDS: list[bytes] = [
    b"Our series\nXYZ   301220C00100000\n# puts\nxyz301220p00095000\n",
    b"Cboe Symbol,OSI Symbol,Underlying,Matching Unit,Closing Only\n"
    b"01aB2c,XYZ   301220C00100000,XYZ,7,False\n",
    b"root;expiry;right;strike;bid;ask;bid size\nXYZ;20.12.2030;Call;1.097,5;1,00;1,05;10\n",
    b'symbol,expiry,type,strike,size,offer\nXYZ,"Dec 20, 2030",P,"$1,250.00",5,1E+2\n',
    "osi\tbid\nXYZ 301220C00100000\t1.00\r\n".encode("utf-16"),
]


def feed(data: bytes) -> None:
    with contextlib.suppress(FileError):
        parse_instruments(data, "fuzz.csv")
