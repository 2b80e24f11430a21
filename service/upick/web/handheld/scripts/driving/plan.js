// The move list in hand: the service's last word on a plan, and the lifts confirmed since.
const plan = (() => {
  const FIELDS = [
    ...["plan_id", "zone", "status", "stale", "needs_approval"],
    ...["moves", "moves_done", "rounds", "staging_places", "geometry"],
  ];

  const isStaging = place => /^staging-\d+$/.test(place);

  // Null without a plan. Until the service has answered, there is only its `id`.
  function read() {
    const held = store.get("plan");
    if (!held || !held.moves) return held;
    const done = Math.max(held.moves_done, ...outbox.waitingFor(held.id).map(entry => entry.number));
    const staged = new Map();
    held.moves.slice(0, done).forEach(move => {
      staged.delete(move.source);
      if (isStaging(move.target)) staged.set(move.target, move.sku);
    });
    return Object.assign(held, { done, staged, next: held.moves[done] });
  }

  function open(id) {
    if ((store.get("plan") || {}).id !== id.toLowerCase()) store.set("plan", { id: id.toLowerCase() });
    store.update("settings", { job: "driving" });
  }

  function receive({ data }) {
    const held = store.get("plan");
    // An answer with fewer moves done was overtaken by another tab's.
    if (!held || !data || held.id !== data.plan_id || data.moves_done < held.moves_done) return;
    FIELDS.forEach(name => (held[name] = data[name]));
    store.set("plan", Object.assign(held, { gone: null }));
    if (!setup.settings().zone) store.update("settings", { zone: data.zone });
  }

  // Names and barcodes help, but the list can be driven without them, so nothing waits for this.
  async function describeItems({ id, zone, moves }) {
    store.update("plan", { items: [] });
    const moved = new Set(moves.map(move => move.sku));
    const { data } = await api.call("GET", `${api.zonePath(zone)}/items`);
    const items = data.items
      .filter(item => moved.has(item.sku))
      .map(({ sku, name, barcode, barcodes }) => ({ sku, name, barcode, barcodes }));
    if (store.get("plan").id === id) store.update("plan", { items });
    view.draw();
  }

  async function poll() {
    const { id } = store.get("plan");
    const answer = await news.ofPlan(id);
    receive(answer);
    const held = store.get("plan");
    if (!held || held.id !== id) return;
    if (answer.refusal) store.update("plan", { gone: answer.refusal });
    else if (held.moves.length && !held.items) describeItems(held).catch(() => null);
    await floor.fetch(held);
  }

  function confirm(move) {
    const { id, next } = read();
    // Another tab may have confirmed it a moment ago.
    if (!next || next.step !== move.step) return;
    const words = `${t("lift.number", move)}: ${move.sku || t("lift.empty")}, ${move.source} → ${move.target}`;
    outbox.add({ about: id, number: move.step, path: `/plans/${id}/moves/${move.step}`, body: null, words });
    signals.right(t("lift.done", move));
  }

  return { isStaging, read, open, receive, poll, confirm, drop: () => store.remove("plan") };
})();
