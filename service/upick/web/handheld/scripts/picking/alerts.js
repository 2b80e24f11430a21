// What has happened to an order behind the picker's back. Each stops the work until it is acknowledged.
const alerts = (() => {
  // A heading and its cause, if the order is no longer this terminal's.
  function loss({ route, progress, gone }) {
    if (gone) return [t("lost.gone"), gone];
    if (route.status === "cancelled") return [t("lost.cancelled"), t("lost.cancelledCause")];
    if (route.terminal && route.terminal !== progress.terminal)
      return [t("lost.takenOver"), t("lost.takenOverCause", route)];
    if (route.status === "planned")
      return [t("lost.takenBack"), t("lost.takenBackCause")];
    if (route.status === "done" && !progress.isFinishedHere)
      return [t("lost.finished"), t("lost.finishedCause")];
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
          el("b", t("lost.stop")),
          ` ${cause} `,
          picked.length > 0 && t("lost.ask")
        ),
        el(
          "ul",
          picked.map(stop => row(stop, t("stop.from", { count: stop.picked, slot: progress.pickedAt[stop.stop_id] })))
        ),
      ],
      actions: [button(t("button.understood"), order.drop, "primary")],
    };
  }

  function change(stop, pickedAt) {
    if (stop.picked === null) {
      if (stop.unavailable) return row(stop, t("changed.unavailable"));
      return stop.moved_from && row(stop, `${stop.moved_from} → ${stop.slot}`);
    }
    const slot = pickedAt[stop.stop_id];
    return (
      stop.picked > 0 &&
      slot &&
      slot !== stop.slot &&
      row(stop, t("changed.check", { slot }))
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
        el("h1", t("changed.title")),
        el(
          "p.lead",
          changes.length ? t("changed.stillages") : t("changed.sequence")
        ),
        el("ul", changes),
      ],
      actions: [button(t("button.understood"), () => order.note({ revision: route.revision }), "primary")],
    };
  }

  function screen(state) {
    const lost = loss(state);
    if (lost) return lostScreen(state, lost);
    return state.route.revision > state.progress.revision ? changedScreen(state) : null;
  }

  return { screen };
})();
