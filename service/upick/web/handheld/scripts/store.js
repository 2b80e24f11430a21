"use strict";

// What outlives a reload, shared by all tabs. A write that fails throws, so the screen does not move on.
const store = (() => {
  const PREFIX = "upick.handheld.";

  function get(name) {
    return JSON.parse(localStorage.getItem(PREFIX + name));
  }

  function set(name, value) {
    localStorage.setItem(PREFIX + name, JSON.stringify(value));
  }

  return {
    get,
    set,
    update: (name, changes) => set(name, Object.assign({}, get(name), changes)),
    remove: name => localStorage.removeItem(PREFIX + name),
    names: start =>
      Object.keys(localStorage)
        .filter(key => key.startsWith(PREFIX + start))
        .map(key => key.slice(PREFIX.length)),
  };
})();
