// The way through an order or a batch: park, pick stop by stop, and return to the base after each tour.
const steps = (() => {
  const { item } = view;

  // Release 1.0.0 stored x alone.
  const spot = ({ x, y }) => (y ? `${x} ${y}` : x);
  const parkingMap = ({ route }) => map.draw(route.geometry, { base: route.base, isParking: true });

  // What is in its compartment already can only be corrected.
  function undoButton({ route, last, progress }) {
    const isInHand = last && (!work.hasCompartments(route) || progress.carried.includes(last.stop_id));
    return isInHand && button(t("stop.undo"), order.undo);
  }

  function parkScreen(state) {
    const { route, stops, open } = state;
    const isFixed = route.geometry.fixed_base_x !== null;
    const done = stops.length - open.length;
    const urgency = work.urgency(work.ordersOf(route));
    const tours = new Set(open.map(stop => stop.tour)).size;
    const figures = [t("count.stops", { count: open.length }), t("count.tours", { count: tours })];
    return {
      id: `park ${spot(route.base)}`,
      body: [
        urgency.length > 0 && el("p.note.rush", urgency.join(" · ")),
        el("h1", t(isFixed ? "park.fixed" : "park.title")),
        places.baseBlock(route.geometry, route.base),
        done > 0 && el("p.note.warn", t("park.doneAlready", { count: done })),
        parkingMap(state),
        el("p.muted.centre", `${figures.join(" · ")} · ${Math.round(route.cost.walking)} m`),
      ],
      actions: [
        button(
          t(isFixed ? "park.start" : "park.done"),
          () => order.note({ parkedAt: spot(route.base) }),
          "primary"
        ),
      ],
    };
  }

  function returnScreen(state) {
    const { load, next } = state;
    return {
      id: `return ${next.stop_id}`,
      tone: "return",
      body: [
        el("p.huge.words", t("return.title")),
        el("p.lead", t("return.putDown", { load })),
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
      body: el("div.middle", el("h1", t("again.title")), el("p.lead", t("again.next", next))),
      actions: [
        undoButton(state),
        button(t("button.goOn"), () => order.note({ readyFor: next.stop_id }), "primary"),
      ],
    };
  }

  function onStopScan({ route, next, last }, code) {
    if (codes.names(code, next)) return order.confirm(next, next.quantity);
    if (codes.saysEmpty(code)) return counting.runEmpty(route, next);
    if (last && codes.names(code, last)) return signals.hint(t("scan.alreadyNext", next));
    const hasMoved = codes.names(code, { slot: next.moved_from });
    return signals.wrong(t("scan.wrong"), hasMoved ? t("scan.moved", next) : t("scan.was", { code }), [
      el("p.lead", t("scan.goTo")),
      places.slotBlock(route.geometry, next.slot),
    ]);
  }

  function stopScreen(state) {
    const { route, stops, open, next, load, progress } = state;
    const capacity = route.geometry.carry_capacity;
    const quantity = el(
      next.quantity > 999 ? "p.quantity.long" : "p.quantity",
      el("small", t("stop.pick")),
      String(next.quantity)
    );
    const number = t("stop.number", { number: stops.length - open.length + 1, total: stops.length });
    return {
      id: `stop ${next.stop_id} ${next.slot} ${next.quantity}`,
      body: [
        next.moved_from && el("p.note.warn", t("stop.moved", next)),
        progress.undone === next.stop_id && el("p.note.warn", t("stop.undone")),
        places.slotBlock(route.geometry, next.slot),
        el("div.pick", quantity, item(next)),
        map.draw(route.geometry, { base: route.base, to: next.slot }),
        el(
          "div.load",
          el("p", el("span", number), el("span", t("stop.load", { load, capacity }))),
          view.meter(load, capacity)
        ),
      ],
      actions: [
        [
          undoButton(state),
          button(t("short.title"), () => counting.short(route, next)),
          button(t("empty.button"), () => counting.runEmpty(route, next)),
        ],
        button(t("stop.picked", next), () => order.confirm(next, next.quantity), "primary"),
      ],
      isStop: true,
      onScan: code => onStopScan(state, code),
    };
  }

  // Only stops that cannot be picked are left. Where one comes back by itself, giving up is not the easy choice.
  function unavailableScreen({ next }) {
    const isEmpty = next.unavailable === "empty";
    const leaveOut = look =>
      button(
        t("unavailable.leaveOut"),
        () => order.confirm(next, 0, { reason: isEmpty ? "empty" : "other" }),
        look
      );
    const refilled = button(t("empty.refilled"), () => order.note({ pickAnyway: next.stop_id }));
    const goods = el("div.pick", el("p.quantity.long", String(next.quantity)), item(next));
    if (!next.waiting_for) {
      return {
        id: `unavailable ${next.stop_id}`,
        tone: "alarm",
        body: [el("h1", t("unavailable.title")), goods, el("p.lead", t(`unavailable.${next.unavailable}`))],
        actions: [button(t("aside.title"), picking.offerToSetAside), leaveOut("primary")],
      };
    }
    return {
      id: `waits ${next.stop_id}`,
      body: [
        el("h1", t(`waits.${next.waiting_for}`)),
        next.slot && el("p.note.warn", next.slot),
        goods,
        el("p.lead", t(api.state.offlineSince ? "waits.offline" : "waits.byItself")),
      ],
      actions: [
        !next.isUnsent && [leaveOut(), isEmpty && refilled],
        button(t("aside.title"), picking.offerToSetAside, "primary"),
      ],
    };
  }

  // A new revision starts its tours from the base. The picker is spared that walk if the tour fits on top of the load.
  function mustReturn({ route, open, next, carried, load }) {
    if (!next) return true;
    if (next.unavailable && carried.length) return true;
    if (carried.every(stop => stop.tour === next.tour)) return false;
    const coming = open.filter(stop => stop.tour === next.tour && !stop.unavailable);
    const total = coming.reduce((sum, stop) => sum + stop.quantity * stop.unit_weight, load);
    return route.revision === 1 || total > route.geometry.carry_capacity;
  }

  // Null once all is picked and, in a batch, shared out.
  function screen(state) {
    const { route, progress, next, last } = state;
    const isTourOver = mustReturn(state);
    if ((isTourOver || progress.mustUnload) && compartments.toSort(state).length)
      return compartments.sortScreen(state, next && undoButton(state));
    if (!next) return null;
    if (work.hasCompartments(route) && !progress.knowsCompartments) return compartments.listScreen(state);
    if (progress.parkedAt !== spot(route.base)) return parkScreen(state);
    if (isTourOver) return returnScreen(state);
    if (next.unavailable && !(next.slot && progress.pickAnyway === next.stop_id))
      return unavailableScreen(state);
    if (last && codes.overlap(next, last) && progress.readyFor !== next.stop_id) return againScreen(state);
    return stopScreen(state);
  }

  return { screen };
})();
