// One conversation with the service at a time: send what waits, then ask what has changed.
const sync = (() => {
  const POLL_MS = 3000;
  let running = false;
  let again = false;
  let timer = null;

  async function converse() {
    await outbox.send((answer, entry) => {
      order.receive(answer, entry);
      plan.receive(answer);
      exchanging.receive(answer);
    });
    view.draw();
    if (document.hidden) return;
    const hasAsked = await (setup.isOpen() ? setup : setup.job()).refresh();
    if (!hasAsked) await api.call("GET", "/session");
  }

  async function run() {
    again = running;
    if (running) return news.stopWaiting();
    const startedAt = performance.now();
    running = true;
    clearTimeout(timer);
    try {
      await converse();
      if (!document.hidden) caching.renew();
    } catch (error) {
      if (!(error instanceof api.Interrupted)) view.fail(error);
    }
    running = false;
    // A question that the service has held back is asked again at once.
    timer = setTimeout(run, again ? 0 : Math.max(0, POLL_MS - (performance.now() - startedAt)));
    return view.draw();
  }

  return { run, isWanted: () => again };
})();
