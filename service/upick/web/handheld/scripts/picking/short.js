// A short pick, on a keypad of our own: a soft keyboard is too small for gloves.
const short = (() => {
  let entry = null;

  function press(stop, digit) {
    const longer = 10 * (entry.count || 0) + digit;
    if (digit > stop.quantity) signals.hint(t("short.atMost", { count: stop.quantity }));
    else entry.count = longer <= stop.quantity ? longer : digit;
  }

  function confirm(stop) {
    if (entry.count === null) return signals.hint(t("short.tapNumber"));
    order.confirm(stop, entry.count);
    return (entry = null);
  }

  // Null unless it is open for this stop.
  function screen(stop) {
    if (entry && (entry.stop.stop_id !== stop.stop_id || entry.stop.quantity !== stop.quantity)) entry = null;
    if (!entry) return null;
    const key = digit => button(String(digit), () => press(stop, digit), "key");
    return {
      id: `short ${stop.stop_id}`,
      body: [
        el("h2", t("short.howMany", stop)),
        el("p.count", el("b", entry.count === null ? "?" : String(entry.count)), ` ${t("short.of", stop)}`),
        el(
          "div.keypad",
          [1, 2, 3, 4, 5, 6, 7, 8, 9].map(key),
          button(t("button.clear"), () => (entry.count = null), "key.small"),
          key(0)
        ),
      ],
      actions: [[button(t("button.back"), () => (entry = null)), button(t("button.confirm"), () => confirm(stop), "primary")]],
    };
  }

  return { screen, open: stop => (entry = { stop, count: null }) };
})();
