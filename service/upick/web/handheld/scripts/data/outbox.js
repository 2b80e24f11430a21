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

  // `about` is the id of the route or plan, and `words` says to a person what was confirmed.
  function add({ about, number, method = "PUT", path, body, words }) {
    // A terminal's clock may be set back, which must not change the order.
    const place = Math.max(Date.now(), ...all().map(entry => entry.place + 1));
    const name = `outbox.${place}.${Math.random().toString(36).slice(2)}`;
    store.set(name, { name, place, about, number, method, path, body, words });
  }

  const waiting = () => all().filter(entry => !entry.refusal);
  const refused = () => all().filter(entry => entry.refusal && !entry.reported);
  const reported = () => all().filter(entry => entry.reported);

  // `onAnswer` stores the answer before the entry goes, so that a confirmed stop never looks open.
  async function send(onAnswer) {
    while ((await store.saved()) && waiting().length) {
      const [entry] = waiting();
      const answer = await api.call(entry.method, entry.path, entry.body);
      const sentByAnotherTab = !store.get(entry.name);
      if (sentByAnotherTab) continue;
      if (answer.refusal) {
        store.update(entry.name, { refusal: answer.refusal });
      } else {
        onAnswer(answer);
        store.remove(entry.name);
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
    waiting,
    refused,
    reported,
    markReported,
    waitingFor: about => waiting().filter(entry => entry.about === about),
    retry: entries => entries.forEach(entry => store.update(entry.name, { refusal: null })),
  };
})();
