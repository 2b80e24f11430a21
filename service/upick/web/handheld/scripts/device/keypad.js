// A keypad of our own: a soft keyboard is too small for gloves. It types into `entry.count`, which may be null.
const keypad = (() => {
  function press(entry, most, digit) {
    const longer = 10 * (entry.count || 0) + digit;
    if (digit > most) signals.hint(t("short.atMost", { count: most }));
    else entry.count = longer <= most ? longer : digit;
  }

  function draw(entry, most, beside) {
    const key = digit => button(String(digit), () => press(entry, most, digit), "key");
    return [
      el("p.count", el("b", entry.count === null ? "?" : String(entry.count)), ` ${beside}`),
      el(
        "div.keypad",
        [1, 2, 3, 4, 5, 6, 7, 8, 9].map(key),
        button(t("button.clear"), () => (entry.count = null), "key.small"),
        key(0)
      ),
    ];
  }

  return { draw };
})();
