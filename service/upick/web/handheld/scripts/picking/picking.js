// The picker's screens: wait for an order, park, pick stop by stop, return to the base, finish.
const picking = (() => {
  let wait = null;

  function askForOrder() {
    wait = { words: "idle.asking" };
    sync.run();
  }

  // A finished order is kept until the service has all of it, since there may yet be news of it.
  const dismiss = () => order.note({ isDismissed: true });
  const isOver = state => state.progress.isDismissed && !state.next && !alerts.screen(state);

  function nextOrder() {
    dismiss();
    askForOrder();
  }

  async function refresh() {
    const state = order.read();
    if (state && !isOver(state)) wait = null;
    if (state && !(isOver(state) && state.route.status === "done")) {
      await order.poll();
      return true;
    }
    order.drop();
    if (!wait || wait.refusal) return false;
    const { zone, terminal } = setup.settings();
    const answer = await api.call("POST", `${api.zonePath(zone)}/routes/next`, { terminal });
    if (answer.data && !order.read()) {
      order.begin(answer);
      signals.call();
    }
    wait = answer.data ? null : wait && { words: "idle.none", refusal: answer.refusal };
    return true;
  }

  function idleScreen() {
    if (!wait || wait.refusal) {
      const words = wait
        ? el("p.note.bad", wait.refusal)
        : el("p.lead", t("idle.whenReady"));
      return {
        id: "ready",
        body: el("div.middle", el("h1", wait ? t("idle.noOrder") : t("idle.ready")), words),
        actions: [button(t("idle.next"), askForOrder, "primary")],
      };
    }
    return {
      id: "waiting",
      body: el(
        "div.middle",
        el("p.pulse"),
        el("h1", api.state.offlineSince ? t("idle.wifi") : t(wait.words)),
        el("p.lead", t("idle.byItself"))
      ),
      actions: [button(t("idle.break"), () => (wait = null))],
    };
  }

  function baseBlock({ route }) {
    const [small, large] = map.baseWords(route.geometry, route.base.x);
    return el("div.place", el("p.over", small), " ", el("p.huge.words", large));
  }

  const parkingMap = ({ route }) => map.draw(route.geometry, { baseX: route.base.x, isParking: true });

  function parkScreen(state) {
    const { route, stops, open } = state;
    const isFixed = route.geometry.fixed_base_x !== null;
    const done = stops.length - open.length;
    return {
      id: `park ${route.base.x}`,
      body: [
        el("h1", isFixed ? t("park.fixed") : t("park.title")),
        baseBlock(state),
        done > 0 &&
          el("p.note.warn", t("park.doneAlready", { count: done })),
        parkingMap(state),
        el(
          "p.muted.centre",
          `${t("count.stops", { count: open.length })} · ${t("count.tours", { count: new Set(open.map(stop => stop.tour)).size })} · ${Math.round(route.cost.walking)} m`
        ),
      ],
      actions: [
        button(
          isFixed ? t("park.start") : t("park.done"),
          () => order.note({ parkedAt: route.base.x }),
          "primary"
        ),
      ],
    };
  }

  const undoButton = ({ last }) => last && button(t("stop.undo"), order.undo);

  function returnScreen(state) {
    const { route, load, next } = state;
    return {
      id: `return ${next.stop_id}`,
      tone: "return",
      body: [
        el("p.huge.words", t("return.title")),
        el(
          "p.lead",
          t("return.putDown", { load })), el("p.lead", map.baseWords(route.geometry, route.base.x).join(" ")
        ),
        parkingMap(state),
      ],
      actions: [
        undoButton(state),
        button(t("return.done"), () => order.note({ carried: [], readyFor: next.stop_id }), "primary"),
      ],
    };
  }

  // A scan cannot tell this stop from the last, so only a tap leads on to it.
  function againScreen(state) {
    const { next } = state;
    return {
      id: `again ${next.stop_id}`,
      body: el(
        "div.middle",
        el("h1", t("again.title")),
        el("p.lead", t("again.next", next))
      ),
      actions: [undoButton(state), button(t("button.goOn"), () => order.note({ readyFor: next.stop_id }), "primary")],
    };
  }

  function item({ sku, name }) {
    return el("div.item", el("p.name.clamp", name || sku), name && el("p.sku.clamp", sku));
  }

  const place = slot => el("div.place", el("p.huge", slot), el("p.under", map.slotWords(slot)));

  function onStopScan({ next, last }, code) {
    if (codes.names(code, next)) return order.confirm(next, next.quantity);
    if (last && codes.names(code, last)) return signals.hint(t("scan.alreadyNext", next));
    const hasMoved = codes.names(code, { slot: next.moved_from });
    return signals.wrong(
      t("scan.wrong"),
      hasMoved ? t("scan.moved", next) : t("scan.was", { code }),
      [el("p.lead", t("scan.goTo")), place(next.slot)]
    );
  }

  function stopScreen(state) {
    const { route, stops, open, next, load, progress } = state;
    const capacity = route.geometry.carry_capacity;
    return {
      id: `stop ${next.stop_id} ${next.slot} ${next.quantity}`,
      body: [
        next.moved_from && el("p.note.warn", t("stop.moved", next)),
        progress.undone === next.stop_id && el("p.note.warn", t("stop.undone")),
        place(next.slot),
        el(
          "div.pick",
          el(
            next.quantity > 999 ? "p.quantity.long" : "p.quantity",
            el("small", t("stop.pick")),
            String(next.quantity)
          ),
          item(next)
        ),
        map.draw(route.geometry, { baseX: route.base.x, to: next.slot }),
        el(
          "div.load",
          el(
            "p",
            el("span", t("stop.number", { number: stops.length - open.length + 1, total: stops.length })),
            el("span", t("stop.load", { load, capacity }))
          ),
          view.meter(load, capacity)
        ),
      ],
      actions: [
        [undoButton(state), button(t("short.title"), () => short.open(next))],
        button(t("stop.picked", next), () => order.confirm(next, next.quantity), "primary"),
      ],
      onScan: code => onStopScan(state, code),
    };
  }

  function unavailableScreen(state) {
    const { next } = state;
    const why =
      next.unavailable === "too_heavy"
        ? t("unavailable.too_heavy")
        : t("unavailable.no_slot");
    return {
      id: `unavailable ${next.stop_id}`,
      tone: "alarm",
      body: [
        el("h1", t("unavailable.title")),
        el("div.pick", el("p.quantity.long", String(next.quantity)), item(next)),
        el("p.lead", why),
      ],
      actions: [button(t("unavailable.leaveOut"), () => order.confirm(next, 0), "primary")],
    };
  }

  function doneScreen({ route, stops, load }) {
    const missing = stops.filter(stop => stop.picked < stop.quantity);
    const units = stops.reduce((sum, stop) => sum + stop.picked, 0);
    const isUnsent = api.state.offlineSince && outbox.waitingFor(route.route_id).length > 0;
    return {
      id: "done",
      tone: "done",
      body: [
        el("p.mark", "✓"),
        el("h1", missing.length ? t("done.short") : t("done.title")),
        el(
          "p.lead",
          load > 0 && el("b", t("done.unload")),
          ` ${t("count.units", { count: units })} · ${t("count.stops", { count: stops.length })}`
        ),
        isUnsent && el("p.note.warn", t("done.kept")),
        el(
          "ul",
          missing.map(stop =>
            el("li", el("b", `${stop.picked} ${t("short.of", stop)}`), el("span.clamp", stop.name || stop.sku))
          )
        ),
      ],
      actions: [button(t("idle.break"), dismiss), button(t("idle.next"), nextOrder, "primary")],
    };
  }

  function step(state) {
    const { route, progress, next, last, carried } = state;
    if (!next) return doneScreen(state);
    if (progress.parkedAt !== route.base.x) return parkScreen(state);
    // After a new revision, what is carried may belong to any of the tours.
    if (carried.some(stop => stop.tour !== next.tour)) return returnScreen(state);
    if (next.unavailable) return unavailableScreen(state);
    const sharesCode =
      last && codes.overlap(next, last);
    if (sharesCode && progress.readyFor !== next.stop_id) return againScreen(state);
    return short.screen(next) || stopScreen(state);
  }

  function screen() {
    const state = order.read();
    if (!state || isOver(state)) return idleScreen();
    const { route, stops, open, last } = state;
    const found = alerts.screen(state) || step(state);
    const onScan = code =>
      signals.hint(
        last && codes.names(code, last)
          ? t("scan.alreadyButtons")
          : t("scan.read")
      );
    const frame = {
      title: t("order.title", route),
      progress: [stops.length - open.length, stops.length],
      onScan,
    };
    return Object.assign(frame, found, { id: `${route.route_id} ${found.id}` });
  }

  function choices() {
    const state = order.read();
    return state && state.next ? [[t("menu.handBack"), order.handBack]] : [];
  }

  return { askForOrder, refresh, screen, choices };
})();
