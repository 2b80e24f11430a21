// Calls to the service. A call gives its answer or its refusal, and throws if trying again may help.
const api = (() => {
  const TIMEOUT_MS = 8000;
  // A proxy may serve the service under a path prefix.
  const ROOT = location.pathname.replace(/\/handheld\/?$/, "");
  const state = { offlineSince: null, signedOut: false };

  class Interrupted extends Error {}

  function send(method, path, body, headers) {
    return new Promise(resolve => {
      const request = new XMLHttpRequest();
      request.open(method, location.origin + ROOT + path);
      request.timeout = TIMEOUT_MS;
      request.responseType = "json";
      request.setRequestHeader("X-Requested-With", "handheld");
      if (body) request.setRequestHeader("Content-Type", "application/json");
      Object.keys(headers).forEach(name => request.setRequestHeader(name, headers[name]));
      request.onloadend = () => resolve(request);
      request.send(body ? JSON.stringify(body) : null);
    });
  }

  // A Wi-Fi portal or a proxy may answer in the service's place, even with 200 or 404.
  function isVerdict(request) {
    const { status, response } = request;
    if (status >= 400) return status < 500 && response && response.code && response.detail;
    return response || status === 204 || status === 304;
  }

  async function call(method, path, { body = null, headers = {}, query = {} } = {}) {
    const pairs = Object.keys(query).map(name => `${name}=${encodeURIComponent(query[name])}`);
    const request = await send(method, pairs.length ? `${path}?${pairs.join("&")}` : path, body, headers);
    if (!isVerdict(request)) {
      state.offlineSince = state.offlineSince || Date.now();
      throw new Interrupted(t("error.unreachable"));
    }
    state.offlineSince = null;
    state.signedOut = request.status === 401;
    if (state.signedOut) throw new Interrupted(t("error.unknownKey"));
    if (request.status >= 400) return { refusal: request.response.detail, code: request.response.code };
    return { data: request.response, etag: request.getResponseHeader("ETag") };
  }

  return { ROOT, call, state, Interrupted, zonePath: zone => `/zones/${encodeURIComponent(zone)}` };
})();
