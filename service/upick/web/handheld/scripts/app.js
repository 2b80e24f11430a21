// Starts the page, and says which screen is due.
const app = {
  screen() {
    if (api.state.signedOut) return session.screen();
    return menu.screen() || (setup.isOpen() ? setup : setup.job()).screen();
  },

  // The address is acted on once and then tidied: a key must not stay in it, and a reload must not repeat it.
  followAddress() {
    const { hash, search } = location;
    const query = new URLSearchParams(search);
    const hasKey = /[#&]key=/.test(hash);
    if (hasKey || search) history.replaceState(null, "", caching.PAGE);
    texts.choose(query.get("lang"));
    const zone = query.get("zone");
    if (query.get("plan")) plan.open(query.get("plan"));
    else if (query.get("site_plan")) plan.open(query.get("site_plan"), true);
    else if (zone && (zone !== setup.settings().zone || setup.isDriving())) setup.open(zone);
    return hasKey ? session.signIn(hash) : sync.run();
  },
};

store.open({ onChange: () => void view.act(() => null)(), onFailure: view.failToSave }).then(() => {
  view.act(app.followAddress)();
  caching.start();
  scanner.listen(view.scan);
  window.addEventListener("hashchange", view.act(app.followAddress));
  ["online", "offline"].forEach(name => window.addEventListener(name, sync.run));
  document.addEventListener("visibilitychange", sync.run);
});
