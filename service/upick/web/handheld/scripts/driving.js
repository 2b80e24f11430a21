// The driver's screens: choose a move list, then one lift at a time.
const driving = (() => {
  const ENDINGS = {
    rejected: "A planner has called this plan off.",
    superseded: "Another plan has taken its place.",
    failed: "This plan could not be computed.",
  };
  let offers = null;

  async function list(status) {
    const answer = await api.call(
      "GET",
      `${api.zonePath(setup.settings().zone)}/plans?status=${status}&limit=5`
    );
    return answer.data ? answer.data.plans.filter(each => each.moves.length && !each.stale) : [];
  }

  async function refresh() {
    if (plan.read()) {
      offers = null;
      await plan.poll();
    } else {
      const moving = await list("moving");
      offers = moving.length ? moving : await list("proposed");
    }
    return true;
  }

  function leave() {
    plan.drop();
    if (!setup.settings().zone) setup.open();
    sync.run();
  }

  function offer({ plan_id: id, status, moves, moves_done: done, created_at: made }) {
    const words =
      status === "moving"
        ? `Under way: ${done} of ${moves.length} lifts`
        : `Proposed: ${counted(moves.length, "lift")}`;
    return button(
      [words, el("small", `Made ${view.date(made)}`)],
      () => {
        plan.open(id);
        sync.run();
      },
      "plain.offer"
    );
  }

  function offersScreen() {
    const none = offers
      ? "There is nothing to move. A planner's move list appears here."
      : "Looking for move lists…";
    return {
      id: "offers",
      body: [el("h1", "Move lists"), offers && offers.length ? offers.map(offer) : el("p.lead", none)],
    };
  }

  function startScreen({ moves, staging_places: places }) {
    const staging = places
      ? `Clear ${counted(places, "staging place")} near the zone, and number ${places > 1 ? "them from 1" : "it 1"}.`
      : "It needs no staging place.";
    return {
      id: "start",
      body: [
        el("h1", "Before you start"),
        el("div.place", el("p.huge.words", counted(moves.length, "lift"))),
        el("p.lead", staging),
        el(
          "p.note.warn",
          "Start only if your planner has asked for it. The first lift puts the plan into effect."
        ),
      ],
      actions: [
        button("Back", leave),
        button("Start", () => store.update("plan", { isStarted: true }), "primary"),
      ],
    };
  }

  const placeName = place =>
    map.isSlot(place) ? place : place.replace(/^./, first => first.toUpperCase()).replace("-", " ");

  function placeWords(place) {
    if (map.isSlot(place)) return map.slotWords(place);
    return place === "reserve" ? "Outside the zone" : "Set aside for a later lift";
  }

  function leg(over, place, look) {
    return el(
      `div.place.leg.${look}`,
      el("p.over", over),
      el("div", el("p.large", placeName(place)), el("p.under", placeWords(place)))
    );
  }

  const stagingList = ({ staged }) =>
    el(
      "ul.staged",
      Array.from(staged, ([place, sku]) =>
        el("li", el("b", placeName(place)), el("span.clamp", sku || "Empty stillage"))
      )
    );

  function safety({ moves, done }) {
    if (!done || moves[done - 1].safe_stop) return el("p.note.good", "Safe to stop before this lift.");
    return el(
      "p.note.warn",
      `Next safe stop in ${counted(moves.slice(done).findIndex(move => move.safe_stop) + 1, "lift")}.`
    );
  }

  // Only the target's label confirms. Two lifts in a row share no target but the reserve, which has no label.
  function onLiftScan({ next, moves, done }, item, code) {
    if (next.target !== "reserve" && scanner.names(code, { slot: next.target })) return plan.confirm(next);
    if (scanner.names(code, { slot: next.source, sku: next.sku, barcode: item.barcode }))
      return signals.right(`Take it to ${placeName(next.target)}`);
    if (done && scanner.names(code, { slot: moves[done - 1].target }))
      return signals.hint("Already confirmed.");
    return signals.wrong("Wrong scan", `You scanned ${code}`, [
      leg("From", next.source, "source"),
      leg("To", next.target, "target"),
    ]);
  }

  function liftScreen(state) {
    const { next, geometry, items } = state;
    const item = (items || []).find(each => each.sku === next.sku) || {};
    return {
      id: `lift ${next.step}`,
      title: `Lift ${next.step} of ${state.moves.length}`,
      body: [
        el(
          "div.item",
          el("p.name.clamp", item.name || next.sku || "Empty stillage"),
          item.name && el("p.sku.clamp", next.sku)
        ),
        leg("From", next.source, "source"),
        leg("To", next.target, "target"),
        safety(state),
        map.draw(geometry, { from: next.source, to: next.target }),
        stagingList(state),
      ],
      actions: [button("Set down", () => plan.confirm(next), "primary")],
      onScan: code => onLiftScan(state, item, code),
    };
  }

  function stoppedScreen(state, cause) {
    const hasStaged = state.staged && state.staged.size > 0;
    return {
      id: "stopped",
      tone: "alarm",
      body: [
        el("h1", "Stop moving"),
        el("p.lead", `${cause} Ask your planner what to do.`),
        hasStaged && stagingList(state),
      ],
      actions: [button("Understood", leave, "primary")],
    };
  }

  function doneScreen({ id }) {
    const words = outbox.waitingFor(id).length
      ? "Pickers get the new slots once this terminal has sent its lifts."
      : "Pickers are now sent to the new slots.";
    return {
      id: "done",
      tone: "done",
      body: [el("p.mark", "✓"), el("h1", "All lifts done"), el("p.lead", words)],
      actions: [button("Finish", leave, "primary")],
    };
  }

  function step(state) {
    if (state.gone) return stoppedScreen(state, state.gone);
    if (!state.moves || state.status === "computing") {
      return {
        id: "loading",
        body: el("p.lead.middle", "Waiting for the move list…"),
        actions: [button("Back", leave)],
      };
    }
    if (ENDINGS[state.status]) return stoppedScreen(state, ENDINGS[state.status]);
    if (!state.next) return doneScreen(state);
    if (state.stale) return stoppedScreen(state, "Slots have changed since this plan was made.");
    return state.done || state.isStarted ? liftScreen(state) : startScreen(state);
  }

  function screen() {
    const state = plan.read();
    if (!state) return offersScreen();
    const found = step(state);
    const progress = state.next && [state.done, state.moves.length];
    return Object.assign({ title: "Move list", progress }, found, { id: `${state.id} ${found.id}` });
  }

  return { refresh, screen, choices: () => (plan.read() ? [["Leave this move list", leave]] : []) };
})();
