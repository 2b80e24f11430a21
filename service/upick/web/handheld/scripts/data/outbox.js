// Confirmations that the service has not yet taken. Each has its own key, so two tabs never overwrite one.
const outbox = (() => {
  const REPORTED_KEPT = 50;

  function all() {
    return store
      .names("outbox.")
      .map(store.get)
      .filter(Boolean)
      .sort((a, b) => a.place - b.place);
  }

  // An entry has a `method`, `path` and `body`. `about` is the id of the route, batch, plan or exchange, and
  // `words` says to a person what was confirmed.
  function add(entry) {
    // A terminal's clock may be set back, which must not change the order.
    const place = Math.max(Date.now(), ...all().map(each => each.place + 1));
    const name = `outbox.${place}.${Math.random().toString(36).slice(2)}`;
    store.set(name, Object.assign({ name, place, method: "PUT" }, entry));
    sync.run();
  }

  const waiting = () => all().filter(entry => !entry.refusal);
  const refused = () => all().filter(entry => entry.refusal && !entry.reported);
  const reported = () => all().filter(entry => entry.reported);

  // The picker has put those units back already.
  const isUndone = entry => waiting().some(later => later.method === "DELETE" && later.path === entry.path);

  // An answer is stored in the same turn in which its entry goes, so that a confirmed stop never looks open.
  // `onAnswer` stores it, and removes the entry.
  async function send(onAnswer) {
    while ((await store.saved()) && waiting().length) {
      const [entry] = waiting();
      const answer = await api.call(entry.method, entry.path, { body: entry.body });
      const sentByAnotherTab = !store.get(entry.name);
      if (sentByAnotherTab) continue;
      if (answer.putBack && isUndone(entry)) {
        store.remove(entry.name);
      } else if (answer.refusal) {
        store.update(entry.name, { refusal: answer.refusal, putBack: answer.putBack });
      } else {
        onAnswer(answer, entry);
      }
    }
  }

  function markReported(entries) {
    entries.forEach(entry => store.update(entry.name, { reported: true }));
    reported()
      .slice(0, -REPORTED_KEPT)
      .forEach(entry => store.remove(entry.name));
  }

  return {
    add,
    send,
    remove: entry => store.remove(entry.name),
    waiting,
    refused,
    reported,
    markReported,
    waitingFor: about => waiting().filter(entry => entry.about === about),
    retry: entries => entries.forEach(entry => store.update(entry.name, { refusal: null })),
  };
})();
