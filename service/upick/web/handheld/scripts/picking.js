// The picker's screens: wait for an order, park, pick stop by stop, return to the base, finish.
const picking = (() => {
  let wait = null;

  function askForOrder() {
    wait = { words: "Asking for an order…" };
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
    wait = answer.data ? null : wait && { words: "No orders are waiting", refusal: answer.refusal };
    return true;
  }

  function idleScreen() {
    if (!wait || wait.refusal) {
      const words = wait
        ? el("p.note.bad", wait.refusal)
        : el("p.lead", "Take the next order when you are ready.");
      return {
        id: "ready",
        body: el("div.middle", el("h1", wait ? "No order" : "Ready"), words),
        actions: [button("Next order", askForOrder, "primary")],
      };
    }
    return {
      id: "waiting",
      body: el(
        "div.middle",
        el("p.pulse"),
        el("h1", api.state.offlineSince ? "Waiting for Wi-Fi" : wait.words),
        el("p.lead", "The next one appears by itself.")
      ),
      actions: [button("Take a break", () => (wait = null))],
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
        el("h1", isFixed ? "The base stays" : "Park the base"),
        baseBlock(state),
        done > 0 &&
          el("p.note.warn", `${counted(done, "stop")} of this order done already. Keep those goods with it.`),
        parkingMap(state),
        el(
          "p.muted.centre",
          `${counted(open.length, "stop")} · ${counted(new Set(open.map(stop => stop.tour)).size, "tour")} · ${Math.round(route.cost.walking)} m`
        ),
      ],
      actions: [
        button(
          isFixed ? "Start picking" : "Base is parked",
          () => order.note({ parkedAt: route.base.x }),
          "primary"
        ),
      ],
    };
  }

  const undoButton = ({ last }) => last && button("Undo last", order.undo);

  function returnScreen(state) {
    const { route, load, next } = state;
    return {
      id: `return ${next.stop_id}`,
      tone: "return",
      body: [
        el("p.huge.words", "Return to base"),
        el(
          "p.lead",
          `Put down ${view.figure(load)} kg. The base is ${map.baseWords(route.geometry, route.base.x).join(" ").toLowerCase()}.`
        ),
        parkingMap(state),
      ],
      actions: [
        undoButton(state),
        button("Unloaded", () => order.note({ carried: [], readyFor: next.stop_id }), "primary"),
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
        el("h1", "Same code again"),
        el("p.lead", `That pick is confirmed. The next is ${next.quantity} more from ${next.slot}.`)
      ),
      actions: [undoButton(state), button("Go on", () => order.note({ readyFor: next.stop_id }), "primary")],
    };
  }

  function item({ sku, name }) {
    return el("div.item", el("p.name.clamp", name || sku), name && el("p.sku.clamp", sku));
  }

  const place = slot => el("div.place", el("p.huge", slot), el("p.under", map.slotWords(slot)));

  function onStopScan({ next, last }, code) {
    if (scanner.names(code, next)) return order.confirm(next, next.quantity);
    if (last && scanner.names(code, last)) return signals.hint(`Already confirmed. Next is ${next.slot}.`);
    const hasMoved = scanner.names(code, { slot: next.moved_from });
    return signals.wrong(
      "Wrong scan",
      hasMoved ? `It has moved from ${next.moved_from}.` : `You scanned ${code}`,
      [el("p.lead", "Go to"), place(next.slot)]
    );
  }

  function stopScreen(state) {
    const { route, stops, open, next, load, progress } = state;
    const capacity = route.geometry.carry_capacity;
    return {
      id: `stop ${next.stop_id} ${next.slot} ${next.quantity}`,
      body: [
        next.moved_from && el("p.note.warn", `Moved! No longer in ${next.moved_from}.`),
        progress.undone === next.stop_id && el("p.note.warn", "Undone. Confirm this stop again."),
        place(next.slot),
        el(
          "div.pick",
          el(
            next.quantity > 999 ? "p.quantity.long" : "p.quantity",
            el("small", "Pick"),
            String(next.quantity)
          ),
          item(next)
        ),
        map.draw(route.geometry, { baseX: route.base.x, to: next.slot }),
        el(
          "div.load",
          el(
            "p",
            el("span", `Stop ${stops.length - open.length + 1} of ${stops.length}`),
            el("span", "Load ", el("b", view.figure(load)), ` of ${view.figure(capacity)} kg`)
          ),
          view.meter(load, capacity)
        ),
      ],
      actions: [
        [undoButton(state), button("Short pick", () => short.open(next))],
        button(`Picked ${next.quantity}`, () => order.confirm(next, next.quantity), "primary"),
      ],
      onScan: code => onStopScan(state, code),
    };
  }

  function unavailableScreen(state) {
    const { next } = state;
    const why =
      next.unavailable === "too_heavy"
        ? "One unit weighs more than you may carry."
        : "It has no slot just now, and may be on a forklift. Wait here, and its new slot appears.";
    return {
      id: `unavailable ${next.stop_id}`,
      tone: "alarm",
      body: [
        el("h1", "Cannot be picked"),
        el("div.pick", el("p.quantity.long", String(next.quantity)), item(next)),
        el("p.lead", why),
      ],
      actions: [button("Leave it out", () => order.confirm(next, 0), "primary")],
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
        el("h1", missing.length ? "Order picked short" : "Order picked"),
        el(
          "p.lead",
          load > 0 && el("b", "Return to base and unload. "),
          `${counted(units, "unit")} from ${counted(stops.length, "stop")}.`
        ),
        isUnsent && el("p.note.warn", "Kept on this terminal until the Wi-Fi is back."),
        el(
          "ul",
          missing.map(stop =>
            el("li", el("b", `${stop.picked} of ${stop.quantity}`), el("span.clamp", stop.name || stop.sku))
          )
        ),
      ],
      actions: [button("Take a break", dismiss), button("Next order", nextOrder, "primary")],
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
      last && [next.slot, next.sku, next.barcode].some(code => code && scanner.names(code, last));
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
        last && scanner.names(code, last)
          ? "Already confirmed. Use the buttons."
          : "Read the screen, then use the buttons."
      );
    const frame = {
      title: `Order ${route.order_id}`,
      progress: [stops.length - open.length, stops.length],
      onScan,
    };
    return Object.assign(frame, found, { id: `${route.route_id} ${found.id}` });
  }

  function choices() {
    const state = order.read();
    return state && state.next ? [["Hand this order back", order.handBack]] : [];
  }

  return { askForOrder, refresh, screen, choices };
})();
