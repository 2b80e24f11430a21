// The terminal's zone, name and job, which it remembers.
const setup = (() => {
  let zones = null;
  let draft = null;

  const settings = () => store.get("settings") || {};
  const isDriving = () => ["driving", "exchanging"].includes(settings().job);
  const job = () => ({ driving, exchanging })[settings().job] || picking;
  const isOpen = () => Boolean(draft) || !(isDriving() || settings().terminal);

  function open(zone) {
    draft = { zone: zone || settings().zone, terminal: settings().terminal || "" };
    zones = null;
  }

  async function refresh() {
    zones = ((await api.call("GET", "/zones")).data || { zones: [] }).zones.map(zone => zone.name);
    return true;
  }

  function start(chosen) {
    const terminal = draft.terminal.trim();
    if (chosen === "picking" && !terminal) return signals.hint(t("setup.nameFirst"));
    store.set("settings", { zone: document.querySelector("[name=zone]").value, terminal, job: chosen });
    draft = null;
    return chosen === "picking" ? asking.next() : sync.run();
  }

  const switchTo = chosen => store.update("settings", { job: chosen });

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
      menu.languageField(),
      el("p.muted", t("setup.ownName")),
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
      title: t("setup.title"),
      body: fields(),
      actions: [
        [
          button(t("setup.drive"), () => start("driving")),
          button(t("setup.exchange"), () => start("exchanging")),
        ],
        button(t("setup.pick"), () => start("picking"), "primary"),
      ],
    };
  }

  return { settings, isDriving, isOpen, open, refresh, screen, job, switchTo };
})();
