// The driver's screens: choose a move list, then one lift at a time.
const driving = (() => {
  const ENDINGS = ["rejected", "superseded", "failed"];
  let offers = null;

  // A key that is limited to some zones is refused the site's, and so is offered none.
  async function list(owners, status) {
    const answers = await Promise.all(owners.map(owner => news.plans(owner, status)));
    const plans = [].concat(...answers.map(({ data }) => (data ? data.plans : [])));
    return plans.filter(each => each.lifts && !each.stale);
  }

  async function refresh() {
    if (plan.read()) {
      offers = null;
      await plan.poll();
    } else {
      const zone = api.zonePath(setup.settings().zone);
      const { site } = (await api.call("GET", zone)).data || {};
      const owners = site ? [zone, plan.sitePath(site)] : [zone];
      const moving = await list(owners, "moving");
      offers = moving.length ? moving : await list(owners, "proposed");
    }
    return true;
  }

  function leave() {
    plan.drop();
    if (!setup.settings().zone) setup.open();
    sync.run();
  }

  function offer({
    plan_id: id,
    status,
    site,
    lifts,
    moves_done: done,
    created_at: made,
    needs_approval: mustWait,
  }) {
    const words =
      status === "moving"
        ? t("lists.underWay", { done, total: lifts })
        : t("lists.proposed", { lifts: t("count.lifts", { count: lifts }) });
    return button(
      [
        words,
        site && el("small.clamp", site),
        el("small", t("lists.made", { date: texts.date(made) })),
        mustWait && el("small", t("start.goAhead")),
      ],
      () => {
        plan.open(id, Boolean(site));
        sync.run();
      },
      "plain.offer"
    );
  }

  function offersScreen() {
    const none = offers ? t("lists.none") : t("lists.looking");
    return {
      id: "offers",
      body: [el("h1", t("lists.title")), offers && offers.length ? offers.map(offer) : el("p.lead", none)],
    };
  }

  const goAheadScreen = () => ({
    id: "go-ahead",
    body: el("div.middle", el("p.pulse"), el("h1", t("start.goAhead")), el("p.lead", t("start.liftNothing"))),
    actions: [button(t("button.back"), leave)],
  });

  function startScreen({ moves, rounds, staging_places: count }) {
    const staging = count ? t("start.staging", { count }) : t("start.noStaging");
    return {
      id: "start",
      body: [
        el("h1", t("start.title")),
        el("div.place", el("p.huge.words", t("count.lifts", { count: moves.length }))),
        rounds && rounds.length > 1 && el("p.lead", t("round.count", { count: rounds.length })),
        el("p.lead", staging),
        el("p.note.warn", t("start.onlyIfAsked")),
      ],
      actions: [
        button(t("button.back"), leave),
        button(t("button.start"), () => store.update("plan", { isStarted: true }), "primary"),
      ],
    };
  }

  function placeName(place) {
    if (plan.isStaging(place)) return t("place.staging", { number: place.split("-")[1] });
    return place === "reserve" ? t("place.reserve") : place;
  }

  function placeWords(geometry, place) {
    if (plan.isStaging(place)) return t("place.aside");
    return place === "reserve" ? t("place.outside") : places.slotWords(geometry, place);
  }

  const zoneOf = ({ zone, place }) => (place === "reserve" ? null : zone);

  function legs(state) {
    function leg(over, which) {
      const end = plan.end(state, state.next, which);
      const name = [zoneOf(end), placeName(end.place)].filter(Boolean).join(" ");
      return el(
        `div.place.leg.${which}`,
        el("p.over", over),
        el("div", places.sized("large", name), el("p.under", placeWords(end.geometry, end.place)))
      );
    }
    return [leg(t("lift.from"), "source"), leg(t("lift.to"), "target")];
  }

  // From another zone, the way leads in at the open end.
  function way(state) {
    const [source, target] = ["source", "target"].map(which => plan.end(state, state.next, which));
    const from = source.zone === target.zone ? source.place : "reserve";
    return map.draw(target.geometry, { from, to: target.place });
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

  // Only the target's label confirms. The reserve has none. Zones may share their codes, so where the label
  // could also be that of the source or of the lift before, it takes the button.
  function onLiftScan(state, item, code) {
    const { next, moves, done } = state;
    const isTarget = codes.names(code, { slot: next.target });
    const isClear = !["reserve", next.source, done && moves[done - 1].target].includes(next.target);
    if (isTarget && isClear) return plan.confirm(next);
    if (isTarget || codes.names(code, Object.assign({ slot: next.source, sku: next.sku }, item))) {
      const zone = zoneOf(plan.end(state, next, "target"));
      return signals.right(t("lift.takeTo", { place: [zone, placeName(next.target)].filter(Boolean).join(" ") }));
    }
    if (done && codes.names(code, { slot: moves[done - 1].target })) return signals.hint(t("scan.already"));
    return signals.wrong(t("scan.wrong"), t("scan.was", { code }), legs(state));
  }

  function liftScreen(state) {
    const { next, items } = state;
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
        legs(state),
        safety(state),
        way(state),
        stagingList(state),
      ],
      actions: [button(t("lift.setDown"), () => plan.confirm(next), "primary")],
      onScan: code => onLiftScan(state, item, code),
    };
  }

  // Null unless a round has just ended. A list that is opened again begins here too.
  function roundScreen({ rounds, done, wentOnAt }) {
    const ended = wentOnAt !== done && (rounds || []).find(round => round.last_step === done);
    if (!ended) return null;
    const coming = rounds[rounds.indexOf(ended) + 1];
    return {
      id: `round ${ended.round}`,
      tone: "done",
      body: [
        el("h1", el("span.sign", "✓"), t("round.done", { round: ended.round, total: rounds.length })),
        el("p.lead", t("round.safe")),
        ended.saving >= 0.05 &&
          el("p.lead", el("b", t("round.saving", { saving: Math.round(10 * ended.saving) / 10 }))),
        el("p.lead", t("round.next", { lifts: t("count.lifts", { count: coming.last_step - done }) })),
      ],
      actions: [
        button(t("round.stop"), leave),
        button(t("button.goOn"), () => store.update("plan", { wentOnAt: done }), "primary"),
      ],
      onScan: () => signals.hint(t("scan.read")),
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
    const words = outbox.waitingFor(id).length ? t("ending.unsent") : t("ending.sent");
    return {
      id: "done",
      tone: "done",
      body: [el("h1", el("span.sign", "✓"), t("ending.done")), el("p.lead", words)],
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
    if (state.needs_approval) return goAheadScreen();
    return state.done || state.isStarted ? roundScreen(state) || liftScreen(state) : startScreen(state);
  }

  function screen() {
    const state = plan.read();
    if (!state) return offersScreen();
    const found = step(state);
    const progress = state.next && [state.done, state.moves.length];
    return Object.assign({ title: t("lists.one"), progress }, found, { id: `${state.id} ${found.id}` });
  }

  const choices = () =>
    [
      plan.read() && [t("menu.leaveList"), leave],
      setup.settings().zone && [t("setup.exchange"), () => setup.switchTo("exchanging")],
    ].filter(Boolean);

  return { refresh, screen, choices };
})();
