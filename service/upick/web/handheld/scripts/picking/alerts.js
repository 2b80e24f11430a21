// What has happened to an order behind the picker's back. Each stops the work until it is acknowledged.
const alerts = (() => {
  const { row } = view;

  // A heading and its cause, if the order is no longer this terminal's.
  function loss({ route, progress, gone }) {
    if (gone) return [t("lost.gone"), gone];
    if (route.status === "cancelled") return [t("lost.cancelled"), t("lost.cancelledCause")];
    if (route.terminal && route.terminal !== progress.terminal)
      return [t("lost.takenOver"), t("lost.takenOverCause", route)];
    if (route.status === "planned") return [t("lost.takenBack"), t("lost.takenBackCause")];
    if (route.status === "done" && !progress.isFinishedHere)
      return [t("lost.finished"), t("lost.finishedCause")];
    return null;
  }

  // The service's list only grows, so what the picker has put back already is taken off it.
  function toPutBack({ route, progress }) {
    const totals = new Map();
    (route.put_back || []).forEach(goods => {
      const key = JSON.stringify([goods.order_id, goods.sku]);
      const total = goods.quantity + (totals.has(key) ? totals.get(key).total : 0);
      totals.set(key, Object.assign({}, goods, { key, total, count: total - (progress.putBack[key] || 0) }));
    });
    return Array.from(totals.values()).filter(goods => goods.count > 0);
  }

  function putBackList({ route }, all) {
    const words = goods => `${goods.count} → ${goods.slot || t("putBack.noSlot")}`;
    const source = goods => work.hasCompartments(route) && el("small", t("putBack.from", goods));
    return [
      el("p.lead", t("putBack.these")),
      el(
        "ul",
        all.map(goods => row(goods, words(goods), source(goods)))
      ),
    ];
  }

  function lostScreen(state, [heading, cause]) {
    const { route, stops, progress } = state;
    const picked = stops.filter(stop => stop.picked && stop.stop_id in progress.pickedAt);
    const taken = stop =>
      row(stop, t("stop.from", { count: stop.picked, slot: progress.pickedAt[stop.stop_id] }));
    const back = toPutBack(state);
    return {
      id: heading,
      tone: "alarm",
      body: [
        el("h1", heading),
        el("p.lead", el("b", t("lost.stop")), ` ${cause}`),
        back.length > 0 && putBackList(state, back),
        route.status !== "cancelled" &&
          picked.length > 0 && [el("p.lead", t("lost.ask")), el("ul", picked.map(taken))],
      ],
      actions: [button(t("button.understood"), order.drop, "primary")],
    };
  }

  // One order of a batch has gone, and the others go on.
  function cancelledScreen(state) {
    const { route, progress } = state;
    const all = (route.orders || []).filter(each => each.status === "cancelled");
    const fresh = all.filter(each => !progress.cancelled.includes(each.route_id));
    const back = toPutBack(state);
    if (!fresh.length && !back.length) return null;
    function acknowledge() {
      back.forEach(({ key, total }) => (progress.putBack[key] = total));
      order.note({ putBack: progress.putBack, cancelled: all.map(each => each.route_id) });
      if (!changes(state).some(change => change.isUrgent)) order.note({ revision: route.revision });
    }
    return {
      id: `cancelled ${all.length} ${back.map(goods => goods.total)}`,
      tone: "alarm",
      body: [
        el("h1", t("lost.cancelled")),
        fresh.map(each => el("p.lead", t("putBack.order", each))),
        back.length > 0 && putBackList(state, back),
      ],
      actions: [button(t(back.length ? "putBack.done" : "button.understood"), acknowledge, "primary")],
    };
  }

  // A stop that waits comes back by itself, so it alone is no reason to stop the picker.
  function change(stop, pickedAt) {
    if (stop.picked === null) {
      if (stop.waiting_for) return { words: t(`waits.${stop.waiting_for}`) };
      if (stop.unavailable) return { words: t("changed.unavailable"), isUrgent: true };
      return stop.moved_from && { words: `${stop.moved_from} → ${stop.slot}`, isUrgent: true };
    }
    const slot = pickedAt[stop.stop_id];
    const hadMoved = stop.picked > 0 && slot && slot !== stop.slot;
    return hadMoved && { words: t("changed.check", { slot }), isUrgent: true };
  }

  // The parts of a split line have the same news.
  function changes({ stops, progress }) {
    const found = new Map();
    stops.forEach(stop => {
      const each = change(stop, progress.pickedAt);
      const key = each && `${each.words} ${stop.sku}`;
      if (each) found.set(key, Object.assign({ key, stop }, each));
    });
    return Array.from(found.values());
  }

  function isNews(before, after, isExpected) {
    const known = changes(before).map(each => each.key);
    if (changes(after).some(each => each.isUrgent && !known.includes(each.key))) return true;
    const task = ({ next }) =>
      JSON.stringify(next && [next.sku, next.slot, next.quantity, !next.unavailable]);
    return !isExpected && task(before) !== task(after);
  }

  function changedScreen(state) {
    const { route, next } = state;
    const all = changes(state);
    if (!next && !all.length) return null;
    return {
      id: `revision ${route.revision}`,
      tone: "alarm",
      body: [
        el("h1", t("changed.title")),
        el("p.lead", t(all.length ? "changed.stillages" : "changed.sequence")),
        el(
          "ul",
          all.map(({ stop, words }) => row(stop, words))
        ),
      ],
      actions: [button(t("button.understood"), () => order.note({ revision: route.revision }), "primary")],
    };
  }

  function screen(state) {
    const lost = loss(state);
    if (lost) return lostScreen(state, lost);
    return (
      cancelledScreen(state) || (state.route.revision > state.progress.revision ? changedScreen(state) : null)
    );
  }

  return { screen, isNews };
})();
