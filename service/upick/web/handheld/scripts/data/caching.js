// Keeps the page itself at hand for when the network is away.
const caching = (() => {
  const PAGE = `${location.origin}${api.ROOT}/handheld`;
  let isRenewed = false;

  // So that the next start has the service's latest page. Called only once the service has answered,
  // since a Wi-Fi portal's page would take the copy's place. "no-cache" would drop the copy before asking.
  function renew() {
    if (isRenewed) return;
    isRenewed = true;
    const request = new XMLHttpRequest();
    request.open("GET", PAGE);
    request.setRequestHeader("Cache-Control", "max-age=0");
    request.onerror = () => (isRenewed = false);
    request.send();
  }

  function start() {
    if (navigator.serviceWorker) {
      navigator.serviceWorker.register(`${PAGE}/worker.js`, { scope: PAGE }).catch(() => null);
      return;
    }
    // Without a worker, a reload insists on the network and fails, but Back makes do with the copy.
    if (!history.state) history.pushState("reloadable", "", `${PAGE}#work`);
    window.addEventListener("beforeunload", event => {
      if (!api.state.offlineSince) return;
      event.preventDefault();
      event.returnValue = t("error.reload");
    });
  }

  return { PAGE, start, renew };
})();
