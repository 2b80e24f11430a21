// The terminal's zone, name and job, which it remembers.
const setup = (() => {
  let zones = null;
  let draft = null;

  const settings = () => store.get("settings") || {};
  const isDriving = () => settings().job === "driving";
  const isOpen = () => Boolean(draft) || !(isDriving() || settings().terminal);

  function open(zone) {
    draft = { zone: zone || settings().zone, terminal: settings().terminal || "" };
    zones = null;
  }

  async function refresh() {
    zones = ((await api.call("GET", "/zones")).data || { zones: [] }).zones.map(zone => zone.name);
    return true;
  }

  function start(job) {
    const terminal = draft.terminal.trim();
    if (job === "picking" && !terminal) return signals.hint(t("setup.nameFirst"));
    store.set("settings", { zone: document.querySelector("[name=zone]").value, terminal, job });
    draft = null;
    return job === "picking" ? picking.askForOrder() : sync.run();
  }

  function fields() {
    const zone = el(
      "select",
      zones.map(name => Object.assign(el("option", name), { value: name }))
    );
    zone.name = "zone";
    if (zones.includes(draft.zone)) zone.value = draft.zone;
    zone.onchange = () => (draft.zone = zone.value);
    const terminal = Object.assign(el("input"), {
      value: draft.terminal,
      maxLength: 200,
      placeholder: t("setup.example"),
    });
    terminal.oninput = () => (draft.terminal = terminal.value);
    return [
      el("label", t("setup.zone"), zone),
      el("label", t("setup.name"), terminal),
      el("p.muted", t("setup.ownName")),
      menu.languageField(),
    ];
  }

  function screen() {
    draft = draft || { zone: settings().zone, terminal: "" };
    if (!zones || !zones.length) {
      const words = zones ? t("setup.noZone") : t("setup.looking");
      const canGoBack = isDriving() || settings().terminal;
      return {
        id: "no-zones",
        body: el("p.lead.middle", words),
        actions: [canGoBack && button(t("button.back"), () => (draft = null))],
      };
    }
    return {
      id: "setup",
      body: [el("h1", t("setup.title")), fields()],
      actions: [
        button(t("setup.drive"), () => start("driving")),
        button(t("setup.pick"), () => start("picking"), "primary"),
      ],
    };
  }

  return { settings, isDriving, isOpen, open, refresh, screen, job: () => (isDriving() ? driving : picking) };
})();
