// The driver's screens: choose a move list, then one lift at a time.
const driving = (() => {
  const ENDINGS = ["rejected", "superseded", "failed"];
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
        ? t("lists.underWay", { done, total: moves.length })
        : t("lists.proposed", { lifts: t("count.lifts", { count: moves.length }) });
    return button(
      [words, el("small", t("lists.made", { date: texts.date(made) }))],
      () => {
        plan.open(id);
        sync.run();
      },
      "plain.offer"
    );
  }

  function offersScreen() {
    const none = offers
      ? t("lists.none")
      : t("lists.looking");
    return {
      id: "offers",
      body: [el("h1", t("lists.title")), offers && offers.length ? offers.map(offer) : el("p.lead", none)],
    };
  }

  function startScreen({ moves, staging_places: places }) {
    const staging = places
      ? t("start.staging", { count: places })
      : t("start.noStaging");
    return {
      id: "start",
      body: [
        el("h1", t("start.title")),
        el("div.place", el("p.huge.words", t("count.lifts", { count: moves.length }))),
        el("p.lead", staging),
        el(
          "p.note.warn",
          t("start.onlyIfAsked")
        ),
      ],
      actions: [
        button(t("button.back"), leave),
        button(t("button.start"), () => store.update("plan", { isStarted: true }), "primary"),
      ],
    };
  }

  function placeName(place) {
    if (map.isSlot(place)) return place;
    return place === "reserve" ? t("place.reserve") : t("place.staging", { number: place.split("-")[1] });
  }

  function placeWords(place) {
    if (map.isSlot(place)) return map.slotWords(place);
    return place === "reserve" ? t("place.outside") : t("place.aside");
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
        el("li", el("b", placeName(place)), el("span.clamp", sku || t("lift.empty")))
      )
    );

  function safety({ moves, done }) {
    if (!done || moves[done - 1].safe_stop) return el("p.note.good", t("lift.safe"));
    return el(
      "p.note.warn",
      t("lift.nextSafe", { count: moves.slice(done).findIndex(move => move.safe_stop) + 1 })
    );
  }

  // Only the target's label confirms. Two lifts in a row share no target but the reserve, which has no label.
  function onLiftScan({ next, moves, done }, item, code) {
    if (next.target !== "reserve" && codes.names(code, { slot: next.target })) return plan.confirm(next);
    if (codes.names(code, Object.assign({ slot: next.source, sku: next.sku }, item)))
      return signals.right(t("lift.takeTo", { place: placeName(next.target) }));
    if (done && codes.names(code, { slot: moves[done - 1].target }))
      return signals.hint(t("scan.already"));
    return signals.wrong(t("scan.wrong"), t("scan.was", { code }), [
      leg(t("lift.from"), next.source, "source"),
      leg(t("lift.to"), next.target, "target"),
    ]);
  }

  function liftScreen(state) {
    const { next, geometry, items } = state;
    const item = (items || []).find(each => each.sku === next.sku) || {};
    return {
      id: `lift ${next.step}`,
      title: t("lift.of", { step: next.step, total: state.moves.length }),
      body: [
        el(
          "div.item",
          el("p.name.clamp", item.name || next.sku || t("lift.empty")),
          item.name && el("p.sku.clamp", next.sku)
        ),
        leg(t("lift.from"), next.source, "source"),
        leg(t("lift.to"), next.target, "target"),
        safety(state),
        map.draw(geometry, { from: next.source, to: next.target }),
        stagingList(state),
      ],
      actions: [button(t("lift.setDown"), () => plan.confirm(next), "primary")],
      onScan: code => onLiftScan(state, item, code),
    };
  }

  function stoppedScreen(state, cause) {
    const hasStaged = state.staged && state.staged.size > 0;
    return {
      id: "stopped",
      tone: "alarm",
      body: [
        el("h1", t("ending.title")),
        el("p.lead", `${cause} ${t("ending.ask")}`),
        hasStaged && stagingList(state),
      ],
      actions: [button(t("button.understood"), leave, "primary")],
    };
  }

  function doneScreen({ id }) {
    const words = outbox.waitingFor(id).length
      ? t("ending.unsent")
      : t("ending.sent");
    return {
      id: "done",
      tone: "done",
      body: [el("p.mark", "✓"), el("h1", t("ending.done")), el("p.lead", words)],
      actions: [button(t("button.finish"), leave, "primary")],
    };
  }

  function step(state) {
    if (state.gone) return stoppedScreen(state, state.gone);
    if (!state.moves || state.status === "computing") {
      return {
        id: "loading",
        body: el("p.lead.middle", t("lists.waiting")),
        actions: [button(t("button.back"), leave)],
      };
    }
    if (ENDINGS.includes(state.status)) return stoppedScreen(state, t(`ending.${state.status}`));
    if (!state.next) return doneScreen(state);
    if (state.stale) return stoppedScreen(state, t("ending.stale"));
    return state.done || state.isStarted ? liftScreen(state) : startScreen(state);
  }

  function screen() {
    const state = plan.read();
    if (!state) return offersScreen();
    const found = step(state);
    const progress = state.next && [state.done, state.moves.length];
    return Object.assign({ title: t("lists.one"), progress }, found, { id: `${state.id} ${found.id}` });
  }

  return { refresh, screen, choices: () => (plan.read() ? [[t("menu.leaveList"), leave]] : []) };
})();
