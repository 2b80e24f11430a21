// What has happened to an order behind the picker's back. Each stops the work until it is acknowledged.
const alerts = (() => {
  // A heading and its cause, if the order is no longer this terminal's.
  function loss({ route, progress, gone }) {
    if (gone) return ["Order not available", gone];
    if (route.status === "cancelled") return ["Order cancelled", "It is no longer wanted."];
    if (route.terminal && route.terminal !== progress.terminal)
      return ["Order taken over", `Terminal ${route.terminal} has it now.`];
    if (route.status === "planned")
      return ["Order taken back", "It is in the queue again, and your picks count."];
    if (route.status === "done" && !progress.isFinishedHere)
      return ["Order finished elsewhere", "Someone else has confirmed its last stops."];
    return null;
  }

  const row = (stop, words) =>
    el("li", el("b", words), el("span.clamp", stop.name ? `${stop.name} · ${stop.sku}` : stop.sku));

  function lostScreen({ stops, progress }, [heading, cause]) {
    const picked = stops.filter(stop => stop.picked && stop.stop_id in progress.pickedAt);
    return {
      id: heading,
      tone: "alarm",
      body: [
        el("h1", heading),
        el(
          "p.lead",
          el("b", "Stop picking. "),
          cause,
          picked.length > 0 && " Ask your supervisor where these go:"
        ),
        el(
          "ul",
          picked.map(stop => row(stop, `${stop.picked} from ${progress.pickedAt[stop.stop_id]}`))
        ),
      ],
      actions: [button("Understood", order.drop, "primary")],
    };
  }

  function change(stop, pickedAt) {
    if (stop.picked === null) {
      if (stop.unavailable) return row(stop, "Cannot be picked just now");
      return stop.moved_from && row(stop, `${stop.moved_from} → ${stop.slot}`);
    }
    const slot = pickedAt[stop.stop_id];
    return (
      stop.picked > 0 &&
      slot &&
      slot !== stop.slot &&
      row(stop, `Check what you took from ${slot}. This had moved:`)
    );
  }

  function changedScreen({ route, stops, progress, next }) {
    const rows = stops.map(stop => change(stop, progress.pickedAt)).filter(Boolean);
    // The parts of a split line have the same news.
    const changes = Array.from(new Map(rows.map(each => [each.textContent, each])).values());
    if (!next && !changes.length) return null;
    return {
      id: `revision ${route.revision}`,
      tone: "alarm",
      body: [
        el("h1", "Route changed"),
        el(
          "p.lead",
          changes.length ? "These stillages have changed." : "The remaining stops are in a new order."
        ),
        el("ul", changes),
      ],
      actions: [button("Understood", () => order.note({ revision: route.revision }), "primary")],
    };
  }

  function screen(state) {
    const lost = loss(state);
    if (lost) return lostScreen(state, lost);
    return state.route.revision > state.progress.revision ? changedScreen(state) : null;
  }

  return { screen };
})();
