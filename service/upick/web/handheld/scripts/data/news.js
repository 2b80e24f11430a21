// Every question that is asked again and again, until its answer changes.
const news = (() => {
  // The service notes when a terminal that names itself was last seen.
  const named = () => (setup.settings().terminal ? { terminal: setup.settings().terminal } : {});

  // A route or batch. The answer has no data if its `etag` still holds.
  const ofWork = (path, etag) =>
    api.call("GET", path, { query: named(), headers: etag ? { "If-None-Match": etag } : {} });
  const ofPlan = id => api.call("GET", `/plans/${encodeURIComponent(id)}`);
  const plans = (zone, status) =>
    api.call("GET", `${api.zonePath(zone)}/plans`, { query: { status, limit: 5 } });
  const exchanges = zone =>
    api.call("GET", `${api.zonePath(zone)}/exchanges`, { query: Object.assign({ status: "open" }, named()) });

  // The next route, or batch where the base has compartments. The answer has no data if nothing waits.
  async function nextWork() {
    const { zone, terminal } = setup.settings();
    const found = await api.call("GET", api.zonePath(zone));
    if (found.refusal) return found;
    const kind = found.data.orders_per_base > 1 ? "batches" : "routes";
    return api.call("POST", `${api.zonePath(zone)}/${kind}/next`, { body: { terminal } });
  }

  return { ofWork, ofPlan, plans, exchanges, nextWork };
})();
