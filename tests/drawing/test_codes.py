import random
import re
from xml.etree.ElementTree import fromstring

import numpy as np
import zxingcpp

from upick.drawing.codes import code_128


def scan(svg):
    drawn = fromstring(svg)
    row = np.full(int(drawn.get("viewBox").split()[2]), 255, np.uint8)
    for left, width in re.findall(r"M(\d+) 0h(\d+)", drawn.find("path").get("d")):
        row[int(left) : int(left) + int(width)] = 0
    (found,) = zxingcpp.read_barcodes(np.tile(row.repeat(2), (20, 1)), zxingcpp.BarcodeFormat.Code128)
    return found.bytes.decode()


def test_another_library_reads_code_128_as_it_was_given():
    chance = random.Random(1)
    letters = "0123456789" * 3 + "999AKz-./ _~"
    codes = ["".join(chance.choices(letters, k=chance.randint(1, 16))) for _ in range(300)]
    for code in ("L-03-2", "99", "9901", "99-01-A", "0017", *codes):
        assert scan(code_128(code, title="")) == code


def test_code_128_is_not_drawn_where_it_could_not_be_read():
    assert [code_128(code, title="") for code in ("Süd-1", "ñ", "K" * 40)] == [None] * 3
