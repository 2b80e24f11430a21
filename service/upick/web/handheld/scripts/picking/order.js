// The order in hand: the service's last word on its route, and what the picker has done since.
const order = (() => {
  // Null without an order. Stops count as picked from the moment that they are in the outbox.
  function read() {
    const held = store.get("route");
    if (!held) return null;
    const { route } = held;
    const progress = store.get("progress");
    const waiting = outbox.waitingFor(route.route_id);
    const counts = new Map(waiting.map(entry => [entry.number, entry.body ? entry.body.picked : null]));
    const stops = [].concat(
      ...route.tours.map((tour, number) =>
        tour.stops.map(stop => {
          const picked = counts.has(stop.stop_id) ? counts.get(stop.stop_id) : stop.picked;
          return Object.assign({}, stop, { tour: number + 1, picked });
        })
      )
    );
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
      next: open.find(stop => stop.stop_id === progress.undone) || open[0],
      last: stops.find(stop => stop.stop_id === progress.last && stop.picked !== null),
      load: carried.reduce((sum, stop) => sum + stop.picked * stop.unit_weight, 0),
    };
  }

  function begin({ data: route, etag }) {
    store.set("progress", {
      terminal: route.terminal,
      // The last one that the picker has been told of.
      revision: route.revision,
      // The stops since the picker last unloaded.
      carried: [],
      // By stop confirmed here, the slot that was shown.
      pickedAt: {},
    });
    store.set("route", { route, etag });
  }

  function receive({ data: route, etag }) {
    const held = store.get("route");
    if (held && route && held.route.route_id === route.route_id) store.set("route", { route, etag });
  }

  async function poll() {
    const { route, etag } = store.get("route");
    const answer = await api.call(
      "GET",
      `/routes/${route.route_id}`,
      null,
      etag ? { "If-None-Match": etag } : {}
    );
    const now = store.get("route");
    // Otherwise another tab has heard something newer in the meantime.
    if (!now || now.etag !== etag) return;
    if (answer.refusal || now.gone) store.update("route", { gone: answer.refusal });
    receive(answer);
  }

  // A count of null withdraws the stop's confirmation.
  function queue(route, stop, picked) {
    const isUndo = picked === null;
    const terminal = encodeURIComponent(store.get("progress").terminal);
    const what = stop.slot ? t("stop.from", { count: stop.sku, slot: stop.slot }) : stop.sku;
    outbox.add({
      about: route.route_id,
      number: stop.stop_id,
      method: isUndo ? "DELETE" : "PUT",
      path: `/routes/${route.route_id}/stops/${stop.stop_id}?terminal=${terminal}`,
      body: isUndo ? null : { picked },
      words: `${t("order.title", route)}: ${isUndo ? t("stop.undo") : `${picked} ×`} ${what}`,
    });
    sync.run();
  }

  function confirm(stop, picked) {
    const { route, progress, open, next } = read();
    // Another tab may have confirmed it a moment ago.
    if (!next || next.stop_id !== stop.stop_id) return;
    queue(route, stop, picked);
    store.update("progress", {
      last: stop.stop_id,
      undone: undefined,
      readyFor: undefined,
      isFinishedHere: open.length === 1,
      isDismissed: false,
      carried: progress.carried.filter(id => id !== stop.stop_id).concat(stop.stop_id),
      pickedAt: Object.assign(progress.pickedAt, { [stop.stop_id]: stop.slot }),
    });
    signals.right(`${picked} × ${stop.name || stop.sku}`);
  }

  function undo() {
    const { route, last } = read();
    queue(route, last, null);
    store.update("progress", { undone: last.stop_id, last: undefined });
  }

  async function handBack() {
    const { route } = read();
    if (outbox.waitingFor(route.route_id).length)
      throw new Error(t("error.unsent"));
    const answer = await api.call("POST", `/routes/${route.route_id}/release`, null, {
      "If-Match": store.get("route").etag,
    });
    if (answer.refusal) throw new Error(t("error.changed"));
    drop();
  }

  const drop = () => store.remove("route");

  return {
    read,
    begin,
    receive,
    poll,
    confirm,
    undo,
    handBack,
    drop,
    note: changes => store.update("progress", changes),
  };
})();
