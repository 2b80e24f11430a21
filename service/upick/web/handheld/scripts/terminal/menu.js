// What surrounds every job: the header, the state of the connection, the menu, and refused confirmations.
const menu = (() => {
  let page = null;

  function header({ title, progress, isRush, hasNoMenu }) {
    const { zone, terminal } = setup.settings();
    const where = [zone && t("menu.zone", { zone }), terminal].filter(Boolean).join(" · ");
    const toggle = button(
      page ? t("menu.close") : t("menu.title"),
      () => (page = page ? null : "menu"),
      "menu"
    );
    return el(
      "div",
      el(
        "div.bar",
        el("div.titles", el("b", title || "upick"), el("small", where)),
        isRush && el("span.note.rush", t("order.rushTag")),
        !hasNoMenu && toggle
      ),
      progress && view.meter(...progress)
    );
  }

  function connection() {
    const since = api.state.offlineSince;
    if (!since) return el("div");
    const waiting = outbox.waiting().length;
    return el(
      "p.offline",
      el(
        "b",
        t("offline.since", { time: texts.clock(since) }),
        waiting > 0 && ` · ${t("offline.toSend", { count: waiting })}`
      ),
      setup.isDriving() ? t("offline.driving") : t("offline.picking")
    );
  }

  const listed = entries =>
    el(
      "ul",
      entries.map(entry =>
        el("li", el("b", entry.words), el("small", `${texts.date(entry.place)} · ${entry.refusal}`))
      )
    );

  // These units are booked nowhere, so they must not stay on the base.
  function putBackScreen(entries) {
    const row = goods =>
      view.row(
        goods,
        `${goods.quantity} → ${goods.slot || t("putBack.noSlot")}`,
        el("small", goods.compartment ? t("putBack.from", goods) : t("order.title", goods))
      );
    return {
      id: `put back ${entries.length}`,
      tone: "alarm",
      body: [
        el("h1", t("putBack.these")),
        el("p.lead", t("putBack.late")),
        el("ul", [].concat(...entries.map(entry => entry.putBack)).map(row)),
      ],
      actions: [button(t("putBack.done"), () => outbox.markReported(entries), "primary")],
    };
  }

  function refusedScreen(entries) {
    if (entries.some(entry => entry.putBack)) return putBackScreen(entries.filter(entry => entry.putBack));
    function retry() {
      outbox.retry(entries);
      sync.run();
    }
    return {
      id: `refused ${entries.length}`,
      tone: "alarm",
      body: [el("h1", t("refused.title")), el("p.lead", t("refused.lead")), listed(entries)],
      actions: [
        button(t("refused.again"), retry),
        button(t("refused.reported"), () => outbox.markReported(entries), "primary"),
      ],
    };
  }

  function choice(label, action) {
    return button(label, async () => {
      await action();
      page = null;
      sync.run();
    });
  }

  function languageField() {
    const options = texts.languages().map(([value, name]) => Object.assign(el("option", name), { value }));
    const field = Object.assign(el("select", options), { value: texts.language() });
    field.onchange = view.act(() => texts.choose(field.value));
    return el("label", t("menu.language"), field);
  }

  function menuScreen() {
    const waiting = outbox.waiting().length;
    const reported = outbox.reported().length;
    return {
      id: "menu",
      body: [
        el("h1", t("menu.title")),
        el(
          `p.note.${waiting ? "warn" : "good"}`,
          waiting ? t("menu.toSend", { count: waiting }) : t("menu.allSent")
        ),
        reported > 0 && button(`${t("refused.title")} (${reported})`, () => (page = "reported")),
        setup
          .job()
          .choices()
          .map(([label, action]) => choice(label, action)),
        choice(t("menu.change"), () => setup.open()),
        choice(t("session.signOut"), session.signOut),
        languageField(),
      ],
    };
  }

  function screen() {
    if (page === "menu") return menuScreen();
    if (page) return { id: page, body: [el("h1", t("refused.title")), listed(outbox.reported().reverse())] };
    return outbox.refused().length ? refusedScreen(outbox.refused()) : null;
  }

  return { header, connection, languageField, screen };
})();
