// A route or a batch as it stands: the service's last word on it, and what waits in the outbox.
const work = (() => {
  const idOf = route => (route.orders ? route.batch_id : route.route_id);
  const pathOf = route => `/${route.orders ? "batches" : "routes"}/${idOf(route)}`;
  const ordersOf = route => route.orders || [route];
  // A batch of one is worked as an order is.
  const hasCompartments = route => ordersOf(route).length > 1;

  const title = route =>
    hasCompartments(route)
      ? t("batch.title", { count: route.orders.filter(each => each.status !== "cancelled").length })
      : t("order.title", ordersOf(route)[0]);

  // How pressing the most pressing of these orders is, in words.
  function urgency(orders) {
    const open = orders.filter(each => each.status !== "cancelled");
    const due = Math.min(...open.filter(each => each.due_at).map(each => Date.parse(each.due_at)));
    const isToday = new Date(due).toDateString() === new Date().toDateString();
    return [
      open.some(each => each.priority > 0) && t("order.rush"),
      due < Infinity && t("order.due", { time: isToday ? texts.clock(due) : texts.date(due) }),
    ].filter(Boolean);
  }

  // The service lists the most urgent share first, and fills them in that sequence too.
  function shareOut(shares, count) {
    let left = count;
    return (shares || []).map(({ compartment, quantity }) => {
      const picked = count === null ? null : Math.min(quantity, left);
      left -= picked;
      return { compartment, quantity, picked };
    });
  }

  // The shares may have changed since a count was queued, but what the picker was told has not.
  const asSent = (shares, sent) =>
    shares.map(share =>
      Object.assign({}, share, { picked: 0 }, sent.find(each => each.compartment === share.compartment))
    );

  const WAITING = { unavailable: "empty", waiting_for: "exchange" };

  // Does to the stops what the service will do on getting this entry.
  function foresee(stops, { number, body, emptied }) {
    if (emptied) {
      const isHeldUp = stop => stop.slot === emptied && stop.picked === null;
      const heldUp = stops.filter(isHeldUp).map(stop => Object.assign({}, stop, WAITING));
      return stops.filter(stop => !isHeldUp(stop)).concat(heldUp);
    }
    const stop = stops.find(each => each.stop_id === number);
    if (!stop) return stops;
    const picked = body ? Math.min(body.picked, stop.quantity) : null;
    const shares = body && body.shares ? asSent(stop.shares, body.shares) : shareOut(stop.shares, picked);
    const changed = Object.assign({}, stop, { picked, shares });
    const rest = body && body.rest_later ? stop.quantity - picked : 0;
    changed.quantity -= rest;
    const all = stops.map(each => (each === stop ? changed : each));
    // Only the service can give the rest a number, so it cannot be confirmed before then.
    const later = { stop_id: -number, quantity: rest, picked: null, isUnsent: true };
    return rest ? all.concat(Object.assign({}, stop, WAITING, later)) : all;
  }

  function stopsOf(route, reports = []) {
    const stops = route.tours.map((tour, index) =>
      tour.stops.map(stop => Object.assign({ tour: index + 1 }, stop))
    );
    return reports.concat(outbox.waitingFor(idOf(route))).reduce(foresee, [].concat(...stops));
  }

  function queue(route, rest, entry) {
    const terminal = encodeURIComponent(route.terminal || setup.settings().terminal);
    const name = hasCompartments(route) ? route.orders.map(each => each.order_id).join(", ") : title(route);
    const path = `${pathOf(route)}/${rest}?terminal=${terminal}`;
    outbox.add(Object.assign({ about: idOf(route), path }, entry, { words: `${name}: ${entry.words}` }));
  }

  // A body of null withdraws the stop's confirmation. One that says what the count `was` corrects it.
  // It says what the picker is told to put where, since the shares may change before it arrives.
  function count(route, stop, body) {
    if (body && hasCompartments(route))
      body.shares = shareOut(stop.shares, body.picked).map(({ compartment, picked }) => ({ compartment, picked }));
    const what = stop.slot ? t("stop.from", { count: stop.sku, slot: stop.slot }) : stop.sku;
    queue(route, `stops/${stop.stop_id}${body && "was" in body ? "/correction" : ""}`, {
      number: stop.stop_id,
      method: body ? "PUT" : "DELETE",
      body,
      words: `${body ? `${body.picked} ×` : t("stop.undo")} ${what}`,
    });
  }

  return { idOf, pathOf, ordersOf, hasCompartments, title, urgency, shareOut, stopsOf, queue, count };
})();
