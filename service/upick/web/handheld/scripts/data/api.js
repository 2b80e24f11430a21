// Calls to the service. A call gives its answer or its refusal, and throws if trying again may help.
const api = (() => {
  const TIMEOUT_MS = 8000;
  // A proxy may serve the service under a path prefix.
  const ROOT = location.pathname.replace(/\/handheld\/?$/, "");
  const state = { offlineSince: null, signedOut: false };

  class Interrupted extends Error {}

  function send(method, path, { body, headers = {}, patience }) {
    return new Promise(resolve => {
      const request = new XMLHttpRequest();
      request.open(method, location.origin + ROOT + path);
      request.timeout = TIMEOUT_MS + (patience ? 1000 * patience.seconds : 0);
      request.responseType = "json";
      request.setRequestHeader("X-Requested-With", "handheld");
      if (body) request.setRequestHeader("Content-Type", "application/json");
      Object.keys(headers).forEach(name => request.setRequestHeader(name, headers[name]));
      request.onabort = () => resolve(null);
      request.onloadend = () => resolve(request);
      if (patience) patience.onSend(() => request.abort());
      request.send(body ? JSON.stringify(body) : null);
    });
  }

  // A Wi-Fi portal or a proxy may answer in the service's place, even with 200 or 404.
  function isVerdict(request) {
    const { status, response } = request;
    if (status >= 400) return status < 500 && response && response.code && response.detail;
    return response || status === 204 || status === 304;
  }

  // The options are `body`, `headers` and `query`. With `patience`, the service may take that many `seconds`, and
  // `onSend` is handed a function that ends the call with an empty answer.
  async function call(method, path, options = {}) {
    const query = Object.assign({}, options.query, options.patience && { wait: options.patience.seconds });
    const pairs = Object.keys(query).map(name => `${name}=${encodeURIComponent(query[name])}`);
    const request = await send(method, pairs.length ? `${path}?${pairs.join("&")}` : path, options);
    if (!request) return {};
    if (!isVerdict(request)) {
      state.offlineSince = state.offlineSince || Date.now();
      throw new Interrupted(t("error.unreachable"));
    }
    state.offlineSince = null;
    state.signedOut = request.status === 401;
    if (state.signedOut) throw new Interrupted(t("error.unknownKey"));
    if (request.status >= 400) {
      const { detail, code, put_back: putBack } = request.response;
      return { refusal: detail, code, putBack };
    }
    return { data: request.response, etag: request.getResponseHeader("ETag") };
  }

  return { ROOT, call, state, Interrupted, zonePath: zone => `/zones/${encodeURIComponent(zone)}` };
})();
