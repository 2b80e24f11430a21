// The picker's job: which screen is due, how an order ends, and what the menu offers.
const picking = (() => {
  // The id of the order that may be set aside.
  let leaving = null;
  let isReporting = false;

  // A finished order is kept until the service has all of it, since there may yet be news of it.
  const dismiss = () => order.note({ isDismissed: true });
  const isOver = state => state.progress.isDismissed && !state.next && !alerts.screen(state);

  async function refresh() {
    const state = order.read();
    if (state && !isOver(state)) asking.stop();
    const isFree = !state || (isOver(state) && state.route.status === "done");
    if (isFree) order.drop();
    const hasAsked = await asking.refresh(isFree);
    if (isFree || hasAsked) return hasAsked;
    await order.poll();
    return true;
  }

  function doneScreen(state) {
    const { route, stops, load } = state;
    const missing = stops.filter(stop => stop.picked < stop.quantity);
    const units = stops.reduce((sum, stop) => sum + stop.picked, 0);
    const isBatch = work.hasCompartments(route);
    const isUnsent = api.state.offlineSince && outbox.waitingFor(work.idOf(route)).length > 0;
    const heading = isBatch
      ? t(missing.length ? "batch.short" : "batch.done")
      : t(missing.length ? "done.short" : "done.title");
    const figures = `${t("count.units", { count: units })} · ${t("count.stops", { count: stops.length })}`;
    function nextOrder() {
      dismiss();
      asking.next();
    }
    // A second scan of something in this order asks for no other.
    const isOwn = code => stops.some(stop => codes.names(code, stop)) || compartments.scanned(route, code);
    return {
      id: "done",
      tone: missing.length ? "short" : "done",
      body: [
        el("h1", el("span.sign", missing.length ? "!" : "✓"), heading),
        !isBatch && load > 0 && el("p.lead", el("b", t("done.unload"))),
        isUnsent && el("p.note.plain", t("done.kept")),
        isBatch ? compartments.list(state) : el("p.lead", figures),
        el(
          "ul",
          missing.map(stop => view.row(stop, t("short.only", stop)))
        ),
      ],
      actions: [
        [button(t("correct.button"), () => counting.correct(route)), button(t("idle.break"), dismiss)],
        button(t("idle.next"), nextOrder, "primary"),
      ],
      onScan: code => (isOwn(code) ? signals.hint(t("scan.alreadyButtons")) : asking.take(code)),
    };
  }

  // What is carried must be in its compartments before a batch is left to someone else.
  function afterUnloading(action) {
    if (!compartments.toSort(order.read()).length) return action();
    order.note({ mustUnload: true });
    return signals.hint(t("batch.unloadFirst"));
  }

  const offerToSetAside = () => afterUnloading(() => (leaving = work.idOf(order.read().route)));

  function asideScreen({ stops }) {
    function choose(reason) {
      leaving = null;
      order.setAside(t(`aside.${reason}`));
      asking.next();
    }
    return {
      id: "aside",
      body: [
        el("h1", t("aside.title")),
        stops.some(stop => stop.picked) && el("p.note.warn", t("aside.keep")),
        el("p.lead", t("short.why")),
      ],
      actions: [
        ["blocked", "goods"].map(reason => button(t(`aside.${reason}`), () => choose(reason))),
        button(t("aside.other"), () => choose("other")),
        button(t("button.back"), () => (leaving = null)),
      ],
    };
  }

  // For a stillage that is no open stop, such as one whose last unit has just been taken.
  function reportScreen(state) {
    const last = state && state.last && state.last.slot ? state.last : null;
    function report(slot) {
      isReporting = false;
      order.reportEmpty(slot);
    }
    function onScan(code) {
      const plan = state && floor.of(state.route.geometry);
      if (!plan) return report(codes.readings(code)[0]);
      const stop = state.stops.find(each => each.slot && codes.names(code, each));
      const slot = stop
        ? stop.slot
        : Array.from(plan.places.keys()).find(each => codes.names(code, { slot: each }));
      return slot ? report(slot) : signals.wrong(t("scan.wrong"), t("scan.was", { code }));
    }
    return {
      id: "report",
      body: [el("h1", t("empty.menu")), el("p.lead", t("empty.scan"))],
      actions: [
        button(t("button.back"), () => (isReporting = false)),
        last && button(last.slot, () => report(last.slot), "primary"),
      ],
      onScan,
    };
  }

  function orderScreen(state) {
    const { route, stops, open, last } = state;
    if (leaving !== work.idOf(route) || !state.next) leaving = null;
    const found =
      alerts.screen(state) ||
      (isReporting && reportScreen(state)) ||
      (leaving && asideScreen(state)) ||
      counting.screen(state) ||
      steps.screen(state) ||
      doneScreen(state);
    const frame = {
      title: work.title(route),
      isRush: work.ordersOf(route).some(each => each.priority > 0 && each.status !== "cancelled"),
      progress: [stops.length - open.length, stops.length],
      onScan: code => signals.hint(t(last && codes.names(code, last) ? "scan.alreadyButtons" : "scan.read")),
    };
    return Object.assign(frame, found, { id: `${work.idOf(route)} ${found.id}` });
  }

  function screen() {
    const state = order.read();
    const found =
      state && !isOver(state)
        ? orderScreen(state)
        : (isReporting && reportScreen(null)) || counting.screen(null) || asking.screen();
    const { onScan } = found;
    // At a stop the label for an empty stillage means that stop. Anywhere else, the picker is asked which.
    if (onScan && !found.isStop)
      found.onScan = code => (codes.saysEmpty(code) ? (isReporting = true) : onScan(code));
    return found;
  }

  function choices() {
    const state = order.read();
    const isOpen = state && state.next;
    return [
      [t("empty.menu"), () => (isReporting = true)],
      isOpen &&
        work.hasCompartments(state.route) && [
          t("batch.compartments"),
          () => order.note({ knowsCompartments: false }),
        ],
      ...counting.choices(),
      isOpen && [t("aside.title"), offerToSetAside],
      isOpen && [t("menu.handBack"), () => afterUnloading(order.handBack)],
    ].filter(Boolean);
  }

  return { refresh, screen, choices, offerToSetAside };
})();
