// The order or batch in hand, which is called `route` either way, and how far the picker has come with it.
const order = (() => {
  // After the picker's own report, new tours are no surprise for this long.
  const EXPECTED_MS = 2500;
  let reportedAt = -Infinity;

  const note = changes => store.update("progress", changes);

  // Null without an order. Stops count as picked from the moment that they are in the outbox.
  function read() {
    const held = store.get("route");
    if (!held) return null;
    const { route } = held;
    const progress = Object.assign({ sorted: [], putBack: {}, cancelled: [] }, store.get("progress"));
    const stops = work.stopsOf(route, held.reports);
    const byId = id => stops.find(stop => stop.stop_id === id);
    const open = stops.filter(stop => stop.picked === null);
    const carried = progress.carried.map(byId).filter(stop => stop && stop.picked);
    return {
      route,
      progress,
      stops,
      open,
      carried,
      gone: held.gone,
      next: open.find(stop => stop.stop_id === progress.undone && !stop.unavailable) || open[0],
      last: stops.find(stop => stop.stop_id === progress.last && stop.picked !== null),
      load: carried.reduce((sum, stop) => sum + stop.picked * stop.unit_weight, 0),
    };
  }

  // The last one that was finished is kept, so that a count can still be corrected.
  function drop() {
    const held = store.get("route");
    if (held && held.route.status === "done") store.set("previous", { route: held.route });
    store.remove("route");
  }

  function begin({ data: route, etag }, terminal) {
    drop();
    store.set("progress", {
      terminal,
      // The last one that the picker has been told of.
      revision: route.revision,
      // The stops since the picker last unloaded.
      carried: [],
      // By stop confirmed here, the slot that was shown.
      pickedAt: {},
    });
    store.set("route", { route, etag });
  }

  // The picker is stopped only by news that bears on the work.
  function weigh(before, after) {
    const isConfirmed = (stops, id) => stops.some(stop => stop.stop_id === id && stop.picked !== null);
    const wasCutShort = !after.next && after.stops.every(stop => isConfirmed(before.stops, stop.stop_id));
    if (before.next && wasCutShort) note({ isFinishedHere: true });
    const isBack = before.next && before.next.unavailable && after.next && !after.next.unavailable;
    if (isBack) signals.call();
    const isExpected = isBack || performance.now() - reportedAt < EXPECTED_MS;
    const wasUpToDate = before.progress.revision >= before.route.revision;
    if (wasUpToDate && !alerts.isNews(before, after, isExpected)) note({ revision: after.route.revision });
  }

  // An outbox `entry` goes as its answer comes in.
  function receive({ data: route, etag }, entry) {
    const isHeld = held => held && route && route.tours && work.idOf(held.route) === work.idOf(route);
    if (isHeld(store.get("previous"))) store.set("previous", { route });
    const before = read();
    if (entry) outbox.remove(entry);
    // A report is answered with its exchange, so the route does not show it before it is next read.
    if (before && entry && entry.emptied && route.status === "open")
      store.update("route", { reports: (store.get("route").reports || []).concat(entry) });
    if (!isHeld(before)) return;
    store.set("route", { route, etag });
    weigh(before, read());
  }

  async function poll() {
    const { route, etag } = store.get("route");
    const answer = await news.ofWork(work.pathOf(route), etag);
    const now = store.get("route");
    // Otherwise another tab has heard something newer in the meantime.
    if (!now || now.etag !== etag) return;
    if (answer.refusal || now.gone) store.update("route", { gone: answer.refusal });
    receive(answer);
    await floor.fetch(answer.data || route);
  }

  // `more` may give the `reason` for a short count, or leave the `rest_later`.
  function confirm(stop, picked, more = {}) {
    const { route, progress, open } = read();
    // Another tab may have confirmed it a moment ago.
    if (!open.some(each => each.stop_id === stop.stop_id)) return;
    work.count(route, stop, Object.assign({ picked }, more));
    note({
      last: more.rest_later ? undefined : stop.stop_id,
      undone: undefined,
      readyFor: undefined,
      isFinishedHere: open.length === 1 && !more.rest_later,
      isDismissed: false,
      carried: progress.carried.filter(id => id !== stop.stop_id).concat(stop.stop_id),
      pickedAt: Object.assign(progress.pickedAt, { [stop.stop_id]: stop.slot }),
    });
    const name = stop.name || stop.sku;
    if (picked === stop.quantity) signals.right(`${picked} × ${name}`);
    else signals.short(`${t("short.only", { picked, quantity: stop.quantity })} · ${name}`);
  }

  function undo() {
    const { route, last } = read();
    work.count(route, last, null);
    note({ undone: last.stop_id, last: undefined });
  }

  // Version 4. crypto.randomUUID needs HTTPS and a newer browser.
  const uuid = () =>
    "xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx".replace(/x/g, () =>
      (crypto.getRandomValues(new Uint8Array(1))[0] % 16).toString(16)
    );

  // Its id keeps a late replay from asking for a second exchange.
  function reportEmpty(slot) {
    const state = read();
    const { zone, terminal } = setup.settings();
    reportedAt = performance.now();
    outbox.add({
      about: state && work.idOf(state.route),
      emptied: slot,
      method: "POST",
      path: `${api.zonePath(state ? state.route.zone : zone)}/exchanges`,
      body: { slot, terminal, report_id: uuid() },
      words: t("empty.reported", { slot }),
    });
    if (state) note({ pickAnyway: undefined });
    signals.short(t("empty.reported", { slot }));
  }

  function leaveRest(stop, picked) {
    reportedAt = performance.now();
    if (picked) confirm(stop, picked, picked < stop.quantity ? { rest_later: true } : {});
  }

  function setAside(reason) {
    const { route } = read();
    work.queue(route, "set-aside", { method: "POST", body: { reason }, words: t("aside.title") });
    drop();
  }

  async function handBack() {
    const { route } = read();
    if (outbox.waitingFor(work.idOf(route)).length) throw new Error(t("error.unsent"));
    const headers = { "If-Match": store.get("route").etag };
    const answer = await api.call("POST", `${work.pathOf(route)}/release`, { headers });
    if (answer.refusal) throw new Error(t("error.changed"));
    drop();
  }

  return {
    read,
    begin,
    receive,
    poll,
    confirm,
    undo,
    reportEmpty,
    leaveRest,
    setAside,
    handBack,
    drop,
    note,
  };
})();
