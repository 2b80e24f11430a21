// Signing in and out. The key is exchanged for a cookie, and is never stored.
const session = (() => {
  // A key on its own, or a sign-in link that carries one.
  function keyIn(text) {
    const found = /[#&]key=([^&]*)/.exec(text);
    return (found ? decodeURIComponent(found[1]) : text).trim();
  }

  async function signIn(text) {
    const key = keyIn(text);
    if (!/^[ -~]+$/.test(key)) throw new Error(t("session.wholeKey"));
    try {
      await api.call("POST", "/session", { headers: { Authorization: `Bearer ${key}` } });
    } finally {
      sync.run();
    }
  }

  async function signOut() {
    await api.call("DELETE", "/session");
    api.state.signedOut = true;
  }

  function screen() {
    const field = Object.assign(el("input"), { type: "password", autocomplete: "off", name: "key" });
    const submit = () => signIn(document.querySelector("[name=key]").value);
    field.onkeydown = event => {
      if (event.key !== "Enter" && (event.key !== "Tab" || !field.value)) return;
      event.preventDefault();
      view.act(submit)();
    };
    const waiting = outbox.waiting().length;
    return {
      id: "sign-in",
      hasNoMenu: true,
      body: [
        el("h1", t("session.signIn")),
        el("p.lead", t("session.how")),
        el("label", t("session.key"), field),
        waiting > 0 && el("p.note.warn", t("session.kept", { count: waiting })),
        menu.languageField(),
      ],
      actions: [button(t("session.signIn"), submit, "primary")],
      onScan: signIn,
    };
  }

  return { signIn, signOut, screen };
})();
