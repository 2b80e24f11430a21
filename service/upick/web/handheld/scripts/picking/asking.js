// Between orders: asking for the next one, or for one by its number.
const asking = (() => {
  const REFUSALS = ["unknown_order", "route_taken", "route_done"];
  // Null while the picker wants no work.
  let wait = null;
  let wanted = null;
  let isTyping = false;

  function next() {
    wait = { words: "idle.asking" };
    sync.run();
  }

  // The question that is open must end too, or the next order would still come to this terminal.
  function takeBreak() {
    wait = null;
    sync.run();
  }

  function take(code) {
    isTyping = false;
    if (api.state.offlineSince) throw new Error(t("error.unreachable"));
    [wanted] = codes.readings(code);
    sync.run();
  }

  // A route that belongs to a batch is worked through its batch.
  async function accept(given) {
    const { batch_id: id, orders } = given.data;
    const answer = id && !orders ? await api.call("GET", `/batches/${id}`) : given;
    if (!answer.data) return;
    await floor.fetch(answer.data);
    const held = order.read();
    // Another tab may have been quicker.
    if (held && work.idOf(held.route) === work.idOf(answer.data)) return;
    order.begin(answer, given.data.terminal);
    signals.call();
    wait = null;
  }

  async function takeWanted() {
    const { zone, terminal } = setup.settings();
    const body = { terminal, order_id: wanted };
    wanted = null;
    const answer = await api.call("POST", `${api.zonePath(zone)}/routes/take`, { body });
    if (answer.data) return accept(answer);
    return signals.wrong(
      t("idle.noOrder"),
      REFUSALS.includes(answer.code) ? t(`take.${answer.code}`, body) : answer.refusal
    );
  }

  // Whether it has asked the service anything. `isFree` says that no order is in hand, not even a finished one.
  async function refresh(isFree) {
    if (wanted) await takeWanted();
    else if (!isFree || !wait || wait.refusal) return false;
    else {
      // The first answer must come at once, to say that nothing waits.
      const isFirst = wait.words === "idle.asking";
      const answer = await news.nextWork(!isFirst);
      if (answer.data) await accept(answer);
      wait = wait && { words: "idle.none", refusal: answer.refusal };
      if (isFirst) sync.run();
    }
    return true;
  }

  function typingScreen() {
    const field = Object.assign(el("input"), { name: "order", maxLength: 200, autocomplete: "off" });
    function submit() {
      const number = document.querySelector("[name=order]").value.trim();
      if (number) take(number);
    }
    field.onkeydown = event => void (event.key === "Enter" && view.act(submit)());
    return {
      id: "typing",
      body: el("label", t("take.number"), field),
      actions: [
        [button(t("button.back"), () => (isTyping = false)), button(t("button.confirm"), submit, "primary")],
      ],
    };
  }

  function readyScreen() {
    const words = wait ? el("p.note.bad", wait.refusal) : el("p.lead", t("idle.whenReady"));
    return {
      id: "ready",
      body: el("div.middle", el("h1", t(wait ? "idle.noOrder" : "idle.ready")), words),
      actions: [button(t("take.type"), () => (isTyping = true)), button(t("idle.next"), next, "primary")],
    };
  }

  const waitingScreen = () => ({
    id: "waiting",
    body: el(
      "div.middle",
      el("p.pulse"),
      el("h1", t(api.state.offlineSince ? "idle.wifi" : wait.words)),
      el("p.lead", t("idle.byItself"))
    ),
    actions: [button(t("idle.break"), takeBreak)],
  });

  function screen() {
    const found = isTyping ? typingScreen() : !wait || wait.refusal ? readyScreen() : waitingScreen();
    return Object.assign(found, { onScan: take });
  }

  return { next, take, refresh, screen, stop: () => (wait = null) };
})();
