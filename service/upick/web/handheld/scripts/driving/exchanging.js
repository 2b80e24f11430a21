// The driver's other job: full stillages for empty ones, in the sequence in which they hold up picks.
const exchanging = (() => {
  const MOST_UNITS = 1e9;
  let typed = null;

  // What this terminal has finished is gone from the list, even before the service knows.
  function open() {
    const { zone, exchanges } = store.get("exchanges") || {};
    if (zone !== setup.settings().zone) return null;
    const finished = new Set(outbox.waiting().map(entry => entry.about));
    return exchanges.filter(each => !finished.has(each.exchange_id));
  }

  function receive({ data }) {
    const held = store.get("exchanges");
    if (!held || !data || !data.exchange_id || data.status === "open") return;
    store.update("exchanges", {
      exchanges: held.exchanges.filter(each => each.exchange_id !== data.exchange_id),
    });
  }

  async function refresh() {
    const { zone } = setup.settings();
    const { data, refusal } = await news.exchanges(zone);
    if (refusal) {
      store.set("exchanges", { zone, exchanges: [], refusal });
      return true;
    }
    const { geometry } = data;
    await floor.fetch({ zone, geometry });
    const known = (open() || []).map(each => each.exchange_id);
    store.set("exchanges", { zone, geometry, exchanges: data.exchanges });
    if (open() && open().some(each => !known.includes(each.exchange_id))) signals.call();
    return true;
  }

  function leave() {
    typed = null;
    store.remove("exchange");
  }

  function finish(exchange, method, body) {
    const { exchange_id: id, slot, sku } = exchange;
    const words = `${t(body ? "exchange.done" : "exchange.notEmpty")}: ${slot || sku}`;
    outbox.add({ about: id, method, path: `/exchanges/${id}${body ? "/done" : ""}`, body, words });
    leave();
    signals.right(words);
  }

  // Where the site counts units, the driver says how many have come.
  const exchanged = exchange =>
    exchange.units_left === null ? finish(exchange, "POST", {}) : (typed = { count: null });

  function pressure({ picker_waiting: isWaiting, orders_waiting: count, cause }) {
    if (isWaiting) return t("exchange.pickerWaits");
    if (cause === "low") return t("exchange.low");
    return count ? t("exchange.orders", { count }) : t("exchange.noOrders");
  }

  function listScreen(exchanges) {
    const { refusal } = store.get("exchanges") || {};
    const offer = (each, index) =>
      button(
        [each.slot || t("waits.move"), el("small.clamp", each.name || each.sku), el("small", pressure(each))],
        () => store.set("exchange", each),
        index ? "plain.offer" : "plain.offer.first"
      );
    const none = refusal || t(exchanges ? "exchange.none" : "exchange.looking");
    return {
      // The buttons rest whenever another exchange takes the top place.
      id: `exchanges ${exchanges && exchanges.length && exchanges[0].exchange_id}`,
      body: [
        el("h1", t("exchange.title")),
        exchanges && exchanges.length ? exchanges.map(offer) : el("p.lead", none),
      ],
    };
  }

  function unitsScreen(exchange) {
    const confirm = () => finish(exchange, "POST", typed.count ? { units: typed.count } : {});
    return {
      id: "units",
      body: [el("h2", t("exchange.howMany")), keypad.draw(typed, MOST_UNITS, "")],
      actions: [
        [
          button(t("button.back"), () => (typed = null)),
          button(t(typed.count ? "button.confirm" : "exchange.full"), confirm, "primary"),
        ],
      ],
    };
  }

  function exchangeScreen(exchange) {
    const { slot, lift_off: above } = exchange;
    const { geometry } = store.get("exchanges");
    function onScan(code) {
      if (codes.names(code, { slot })) return exchanged(exchange);
      if (codes.names(code, exchange)) return signals.right(t("lift.takeTo", { place: slot }));
      if (above.some(each => codes.names(code, each))) return signals.hint(t("exchange.liftOff"));
      return signals.wrong(t("scan.wrong"), t("scan.was", { code }), places.slotBlock(geometry, slot));
    }
    const stillage = each =>
      el("li", el("b", each.slot), el("span.clamp", each.name || each.sku || t("lift.empty")));
    return {
      id: `exchange ${exchange.exchange_id} ${slot}`,
      body: [
        places.slotBlock(geometry, slot),
        exchange.sku && view.item(exchange),
        above.length > 0 && [el("p.note.warn", t("exchange.liftOff")), el("ul.staged", above.map(stillage))],
        map.draw(geometry, { to: slot }),
      ],
      actions: [
        [
          button(t("button.back"), leave),
          button(t("exchange.notEmpty"), () => finish(exchange, "DELETE", null)),
        ],
        button(t("exchange.done"), () => exchanged(exchange), "primary"),
      ],
      onScan,
    };
  }

  const stoppedScreen = (exchange, words) => ({
    id: "stopped",
    tone: "alarm",
    body: [el("h1", words), el("ul", view.row(exchange, exchange.slot))],
    actions: [button(t("button.understood"), leave, "primary")],
  });

  // The exchange that the driver has chosen stays on the screen, however the list changes.
  function screen() {
    const [exchanges, chosen] = [open(), store.get("exchange")];
    if (!exchanges || !chosen) return listScreen(exchanges);
    const now = exchanges.find(each => each.exchange_id === chosen.exchange_id);
    if (!now) return stoppedScreen(chosen, t("exchange.gone"));
    if (!now.slot) return stoppedScreen(now, t("waits.move"));
    return Object.assign(typed ? unitsScreen(now) : exchangeScreen(now), { title: pressure(now) });
  }

  return { refresh, receive, screen, choices: () => [[t("setup.drive"), () => setup.switchTo("driving")]] };
})();
