// Every question that is asked again and again, until its answer changes.
const news = (() => {
  // Proxies seldom cut a request off before 30 seconds.
  const WAIT_SECONDS = 25;
  let stopWaiting = () => null;

  // The service holds its answer back until it has news. Without `data`, there was none.
  async function awaited(method, path, options) {
    if (api.state.offlineSince || sync.isWanted()) return api.call(method, path, options);
    const patience = { seconds: WAIT_SECONDS, onSend: abort => (stopWaiting = abort) };
    const answer = await api.call(method, path, Object.assign({ patience }, options)).catch(() => null);
    // Too many may be waiting already, or a proxy may have given up. Only a plain call shows what is wrong.
    return answer && !answer.refusal ? answer : api.call(method, path, options);
  }

  // The service notes when a terminal that names itself was last seen.
  const named = () => (setup.settings().terminal ? { terminal: setup.settings().terminal } : {});

  // A route or batch. The answer has no data if its `etag` still holds.
  const ofWork = (path, etag) =>
    awaited("GET", path, { query: named(), headers: etag ? { "If-None-Match": etag } : {} });
  const ofPlan = path => api.call("GET", path);
  // `owner` is the address of a zone or a site.
  const plans = (owner, status) => api.call("GET", `${owner}/plans`, { query: { status, limit: 5 } });
  const exchanges = zone =>
    api.call("GET", `${api.zonePath(zone)}/exchanges`, { query: Object.assign({ status: "open" }, named()) });

  // The next route, or batch where the base has compartments. The answer has no data if nothing waits.
  async function nextWork(mayWait) {
    const { zone, terminal } = setup.settings();
    const found = await api.call("GET", api.zonePath(zone));
    if (found.refusal) return found;
    const path = `${api.zonePath(zone)}/${found.data.orders_per_base > 1 ? "batches" : "routes"}/next`;
    return (mayWait ? awaited : api.call)("POST", path, { body: { terminal } });
  }

  return { ofWork, ofPlan, plans, exchanges, nextWork, stopWaiting: () => stopWaiting() };
})();
