// Any count but the one asked for: a short pick, what was taken before a stillage ran empty, or a correction.
const counting = (() => {
  const REASONS = ["damaged", "wrong_item", "not_found", "other"];
  let entry = null;

  const close = () => (entry = null);
  const open = (purpose, route, stop) => (entry = { purpose, id: work.idOf(route), stop, count: null });

  // The order in hand, and the one before it.
  const routes = () => [store.get("route"), store.get("previous")].filter(Boolean).map(held => held.route);
  const confirmed = route => work.stopsOf(route).filter(stop => stop.picked !== null);

  // Of a single unit none can have been taken, so the picker is not asked.
  function runEmpty(route, stop) {
    order.reportEmpty(stop.slot);
    if (stop.quantity > 1) order.note({ emptied: stop.stop_id });
  }

  function correct(route) {
    const stops = confirmed(route);
    open("correction", route, stops.length === 1 ? stops[0] : null);
  }

  function finish(route, reason) {
    const { purpose, stop, count } = entry;
    close();
    if (purpose === "short") return order.confirm(stop, count, reason ? { reason } : {});
    work.count(route, stop, { picked: count, reason, was: stop.picked });
    const words = t("correct.done", { picked: count, quantity: stop.quantity });
    return reason ? signals.short(words) : signals.right(words);
  }

  function comeBack() {
    const { stop, count } = entry;
    close();
    order.reportEmpty(stop.slot);
    order.leaveRest(stop, count);
  }

  function reasonScreen(route) {
    const { purpose, stop, count } = entry;
    const shares =
      work.hasCompartments(route) && purpose === "correction" ? work.shareOut(stop.shares, count) : [];
    const choice = reason => button(t(`reason.${reason}`), () => finish(route, reason));
    return {
      id: "reason",
      body: [
        el("h2", `${t("short.only", { picked: count, quantity: stop.quantity })}. ${t("short.why")}`),
        shares.map(share => el("p.note.warn", t("correct.share", share))),
      ],
      actions: [
        purpose === "short" ? button(t("short.comeBack"), comeBack) : choice("empty"),
        REASONS.slice(0, 2).map(choice),
        REASONS.slice(2).map(choice),
        button(t("button.back"), () => (entry.needsReason = false)),
      ],
    };
  }

  const ask = (typed, stop) => [
    el("h2", stop.slot ? t("short.howMany", stop) : stop.sku),
    keypad.draw(typed, stop.quantity, t("short.of", stop)),
  ];

  function countScreen(route) {
    function confirm() {
      if (entry.count === null) return signals.hint(t("short.tapNumber"));
      return entry.count < entry.stop.quantity ? (entry.needsReason = true) : finish(route);
    }
    return {
      id: `count ${entry.stop.stop_id}`,
      body: ask(entry, entry.stop),
      actions: [[button(t("button.back"), close), button(t("button.confirm"), confirm, "primary")]],
    };
  }

  function choiceScreen(route) {
    const choice = stop =>
      button(
        [`${stop.picked} × ${stop.name || stop.sku}`, el("small", stop.slot)],
        () => (entry.stop = stop),
        "plain.offer"
      );
    return {
      id: "correct",
      body: [el("h2", t("correct.which")), confirmed(route).reverse().map(choice)],
      actions: [button(t("button.back"), close)],
    };
  }

  // The exchange has been asked for. What was taken decides how many are left to come back for.
  function emptiedScreen({ route, open: stops, progress }) {
    const stop = stops.find(each => each.stop_id === progress.emptied);
    if (!stop) return null;
    if (!entry || entry.purpose !== "empty") open("empty", route, stop).count = 0;
    function confirm() {
      const count = Math.min(entry.count || 0, stop.quantity);
      close();
      order.note({ emptied: undefined });
      order.leaveRest(stop, count);
    }
    const label = entry.count ? t("stop.picked", { quantity: entry.count }) : t("empty.noneTaken");
    return { id: "emptied", body: ask(entry, stop), actions: [button(label, confirm, "primary")] };
  }

  // Null unless it is open, and its stop is still as it was.
  function screen(state) {
    const emptied = state && emptiedScreen(state);
    if (emptied || !entry) return emptied;
    const route = entry.purpose !== "empty" && routes().find(each => work.idOf(each) === entry.id);
    const isSame = stop =>
      ["stop_id", "slot", "quantity", "picked"].every(name => stop[name] === entry.stop[name]);
    if (!route || (entry.stop && !work.stopsOf(route).some(isSame))) return close();
    const found = !entry.stop
      ? choiceScreen(route)
      : entry.needsReason
        ? reasonScreen(route)
        : countScreen(route);
    return Object.assign(found, { title: work.title(route) });
  }

  const choices = () =>
    routes()
      .filter(route => route.status !== "cancelled" && confirmed(route).length)
      .map(route => [t("correct.menu", { title: work.title(route) }), () => correct(route)]);

  return { screen, choices, correct, runEmpty, short: (route, stop) => open("short", route, stop) };
})();
