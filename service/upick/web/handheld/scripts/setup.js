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
    if (job === "picking" && !terminal) return signals.hint("Give this terminal a name first.");
    store.set("settings", { zone: document.querySelector("select").value, terminal, job });
    draft = null;
    return job === "picking" ? picking.askForOrder() : sync.run();
  }

  function fields() {
    const zone = el(
      "select",
      zones.map(name => Object.assign(el("option", name), { value: name }))
    );
    if (zones.includes(draft.zone)) zone.value = draft.zone;
    zone.onchange = () => (draft.zone = zone.value);
    const terminal = Object.assign(el("input"), {
      value: draft.terminal,
      maxLength: 200,
      placeholder: "Such as T1",
    });
    terminal.oninput = () => (draft.terminal = terminal.value);
    return [
      el("label", "Zone", zone),
      el("label", "Terminal name", terminal),
      el("p.muted", "Give each terminal its own name. Its order follows the name."),
    ];
  }

  function screen() {
    draft = draft || { zone: settings().zone, terminal: "" };
    if (!zones || !zones.length) {
      const words = zones ? "This key has no zone yet. Ask a planner to create one." : "Looking for zones…";
      const canGoBack = isDriving() || settings().terminal;
      return {
        id: "no-zones",
        body: el("p.lead.middle", words),
        actions: [canGoBack && button("Back", () => (draft = null))],
      };
    }
    return {
      id: "setup",
      body: [el("h1", "Set up"), fields()],
      actions: [
        button("Move stillages", () => start("driving")),
        button("Pick orders", () => start("picking"), "primary"),
      ],
    };
  }

  return { settings, isDriving, isOpen, open, refresh, screen, job: () => (isDriving() ? driving : picking) };
})();
