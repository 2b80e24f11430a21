from tests.web.handheld.terminal import stock_zone

ITEM = {"slot": "K1-03-a", "sku": "0017", "barcode": "2000000000015", "barcodes": ["036000291452", "Box-7"]}
RIGHT = [
    *("K1-03-A", "]C0K1-03-a", "0017", "]E02000000000015", "02000000000015", "0036000291452", "Box-7"),
    *("]C10102000000000015", "0102000000000015", "]d201020000000000151727123110LOT7"),
    *("10LOT7\x1d0102000000000015", "\x1d0100036000291452", "]C1172712310102000000000015"),
    *("00340123450000000017020200000000001537120", "(17)271231(01)02000000000015(10)7"),
    "https://example.com/01/02000000000015/10/LOT7",
]
WRONG = [
    *("17", "box-7", "]C1", "K1-03", "]C10102000000000022", "]C101020000000000"),
    # The number is there, but in a lot or a serial number.
    *("]C1100102000000000015", "]d20102000000000022210102000000000015", "(10)02000000000015"),
]


def test_an_item_is_known_by_any_of_its_codes_also_within_a_gs1_code(terminal):
    terminal.open()
    matches = "([all, item]) => all.filter(code => codes.names(code, item))"
    assert terminal.page.evaluate(matches, [RIGHT + WRONG, ITEM]) == RIGHT


def test_the_gs1_separator_is_heard_however_a_scanner_types_it(api, terminal, key):
    stock_zone(api, {"0017": 1})
    terminal.start_picking(key)
    keyboard = terminal.page.keyboard
    keyboard.type("]d210LOT7")
    keyboard.press("Control+]")
    keyboard.type("21SERIAL")
    keyboard.down("Alt")
    for digit in "029":
        keyboard.press(f"Numpad{digit}")
    keyboard.up("Alt")
    terminal.scan("0100036000291452")
    terminal.shows("Order picked")
