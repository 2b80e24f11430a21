// What surrounds every job: the header, the state of the connection, the menu, and refused confirmations.
const menu = (() => {
  let page = null;

  function header({ title, progress, hasNoMenu }) {
    const { zone, terminal } = setup.settings();
    const where = [zone && `Zone ${zone}`, terminal].filter(Boolean).join(" · ");
    const toggle = button(page ? "Close" : "Menu", () => (page = page ? null : "menu"), "menu");
    return el(
      "div",
      el("div.bar", el("div.titles", el("b", title || "upick"), el("small", where)), !hasNoMenu && toggle),
      progress && view.meter(...progress)
    );
  }

  function connection() {
    const since = api.state.offlineSince;
    if (!since) return el("div");
    const waiting = outbox.waiting().length;
    return el(
      "p.offline",
      el("b", `Offline since ${view.clock(since)}`, waiting > 0 && ` · ${waiting} to send`),
      setup.isDriving() ? "Pickers do not see your moves yet." : "Slots may be out of date."
    );
  }

  const listed = entries =>
    el(
      "ul",
      entries.map(entry =>
        el("li", el("b", entry.words), el("small", `${view.date(entry.place)} · ${entry.refusal}`))
      )
    );

  function refusedScreen(entries) {
    function retry() {
      outbox.retry(entries);
      sync.run();
    }
    return {
      id: `refused ${entries.length}`,
      tone: "alarm",
      body: [
        el("h1", "Not recorded"),
        el("p.lead", "The service refused this. Show it to your supervisor."),
        listed(entries),
      ],
      actions: [
        button("Send again", retry),
        button("I have reported it", () => outbox.markReported(entries), "primary"),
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

  function menuScreen() {
    const waiting = outbox.waiting().length;
    const reported = outbox.reported().length;
    return {
      id: "menu",
      body: [
        el("h1", "Menu"),
        el(
          `p.note.${waiting ? "warn" : "good"}`,
          waiting ? `${counted(waiting, "confirmation")} still to send.` : "Nothing waits to be sent."
        ),
        reported > 0 && button(`Not recorded (${reported})`, () => (page = "reported")),
        setup
          .job()
          .choices()
          .map(([label, action]) => choice(label, action)),
        choice("Change zone, name or job", () => setup.open()),
        choice("Sign out", session.signOut),
      ],
    };
  }

  function screen() {
    if (page === "menu") return menuScreen();
    if (page) return { id: page, body: [el("h1", "Not recorded"), listed(outbox.reported().reverse())] };
    return outbox.refused().length ? refusedScreen(outbox.refused()) : null;
  }

  return { header, connection, screen };
})();
