// The move list in hand: the service's last word on a plan, and the lifts confirmed since.
const plan = (() => {
  const FIELDS = [
    ...["plan_id", "zone", "site", "status", "stale", "needs_approval"],
    ...["moves", "moves_done", "rounds", "staging_places", "geometry", "geometries"],
  ];

  const isStaging = place => /^staging-\d+$/.test(place);
  const sitePath = site => `/sites/${encodeURIComponent(site)}`;
  const pathOf = ({ id, isOfSite }) => `/${isOfSite ? "site-plans" : "plans"}/${encodeURIComponent(id)}`;

  // A move's "source" or "target". Only a site's moves name a zone.
  function end({ geometry, geometries }, move, which) {
    const zone = move[`${which}_zone`];
    return { zone, place: move[which], geometry: zone ? geometries[zone] : geometry };
  }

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

  function open(id, isOfSite) {
    if ((store.get("plan") || {}).id !== id.toLowerCase())
      store.set("plan", { id: id.toLowerCase(), isOfSite });
    store.update("settings", { job: "driving" });
  }

  function receive({ data }) {
    const held = store.get("plan");
    // An answer with fewer moves done was overtaken by another tab's.
    if (!held || !data || held.id !== data.plan_id || data.moves_done < held.moves_done) return;
    FIELDS.forEach(name => (held[name] = data[name]));
    store.set("plan", Object.assign(held, { gone: null }));
    const zone = data.zone || Object.keys(data.geometries)[0];
    if (!setup.settings().zone) store.update("settings", { zone });
  }

  // Names and barcodes help, but the list can be driven without them, so nothing waits for this.
  async function describeItems({ id, zone, site, moves }) {
    store.update("plan", { items: [] });
    const moved = new Set(moves.map(move => move.sku));
    const { data } = await api.call("GET", `${site ? sitePath(site) : api.zonePath(zone)}/items`);
    const items = data.items
      .filter(item => moved.has(item.sku))
      .map(({ sku, name, barcode, barcodes }) => ({ sku, name, barcode, barcodes }));
    if (store.get("plan").id === id) store.update("plan", { items });
    view.draw();
  }

  async function poll() {
    const { id } = store.get("plan");
    const answer = await news.ofPlan(pathOf(store.get("plan")));
    receive(answer);
    const held = store.get("plan");
    if (!held || held.id !== id) return;
    if (answer.refusal) store.update("plan", { gone: answer.refusal });
    else if (held.moves.length && !held.items) describeItems(held).catch(() => null);
    const { next } = read();
    await floor.fetch(next && held.site ? end(held, next, "target") : held);
  }

  function confirm(move) {
    const { id, isOfSite, next } = read();
    // Another tab may have confirmed it a moment ago.
    if (!next || next.step !== move.step) return;
    const named = which => [move[`${which}_zone`], move[which]].filter(Boolean).join(" ");
    const words = `${t("lift.number", move)}: ${move.sku || t("lift.empty")}, ${named("source")} → ${named("target")}`;
    const path = `${pathOf({ id, isOfSite })}/moves/${move.step}`;
    outbox.add({ about: id, number: move.step, path, body: null, words });
    signals.right(t("lift.done", move));
  }

  return { isStaging, sitePath, end, read, open, receive, poll, confirm, drop: () => store.remove("plan") };
})();
