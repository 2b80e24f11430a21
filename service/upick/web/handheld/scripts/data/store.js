// What outlives a reload and a loss of power, shared by all tabs. It is kept in IndexedDB, since browsers write
// localStorage to disk seconds late. Reads come from a copy in memory. Writes made in one turn are saved together
// or not at all, and nothing is drawn or sent until they are: see `saved`.
const store = (() => {
  // Two services behind one host name keep their work apart.
  const NAME = `upick.handheld${api.ROOT}`;
  const TABLE = "values";
  const otherTabs = new BroadcastChannel(NAME);
  let database = null;
  // All hold JSON by name. Batches of changes are listed oldest first, and null removes a name.
  let kept = new Map();
  const unsaved = [];
  let batch = null;
  let saving = Promise.resolve(true);
  let listener = null;

  const outcome = (request, event) =>
    new Promise((resolve, reject) => {
      request[event] = () => resolve(request.result);
      request[event === "oncomplete" ? "onabort" : "onerror"] = () => reject(request.error || new Error());
    });

  async function connect() {
    const request = indexedDB.open(NAME, 1);
    request.onupgradeneeded = () => request.result.createObjectStore(TABLE);
    database = await outcome(request, "onsuccess");
    database.onclose = () => (database = null);
  }

  async function transact(mode, work) {
    if (!database) await connect();
    // Browsers too old for this option always wait for the disk.
    const transaction = database.transaction(TABLE, mode, { durability: "strict" });
    const result = work(transaction.objectStore(TABLE));
    await outcome(transaction, "oncomplete");
    return result;
  }

  async function load() {
    const [keys, values] = await transact("readonly", table => [table.getAllKeys(), table.getAll()]);
    kept = new Map(keys.result.map((name, index) => [name, values.result[index]]));
  }

  async function save(changes) {
    if (batch === changes) batch = null;
    if (!unsaved.includes(changes)) return false;
    try {
      await transact("readwrite", table =>
        changes.forEach((json, name) => (json === null ? table.delete(name) : table.put(json, name)))
      );
    } catch (error) {
      // Later changes were built on these, and go with them.
      unsaved.length = 0;
      batch = null;
      listener.onFailure(error);
      return false;
    }
    changes.forEach((json, name) => (json === null ? kept.delete(name) : kept.set(name, json)));
    unsaved.shift();
    otherTabs.postMessage(null);
    listener.onChange();
    return true;
  }

  const text = name =>
    unsaved.reduce((json, changes) => (changes.has(name) ? changes.get(name) : json), kept.get(name) || null);

  function write(name, json) {
    // Most answers bring no news, and need not wear the disk.
    if (json === text(name)) return;
    if (!batch) {
      const changes = new Map();
      unsaved.push((batch = changes));
      saving = saving.then(() => save(changes));
    }
    batch.set(name, json);
  }

  const get = name => JSON.parse(text(name));
  const set = (name, value) => write(name, JSON.stringify(value));

  function names(start) {
    const all = new Set([].concat(...[kept, ...unsaved].map(each => Array.from(each.keys()))));
    return Array.from(all).filter(name => name.startsWith(start) && text(name) !== null);
  }

  // Release 1.0.0 kept the same values in localStorage. A loss of power may bring back what was removed there,
  // so what has been taken is remembered.
  async function takeOver() {
    const keys = Object.keys(localStorage).filter(key => key.startsWith(`${NAME}.`));
    if (!keys.length) return;
    const taken = get("takenOver") || {};
    keys.forEach(key => {
      const json = localStorage.getItem(key);
      if (taken[key] !== json) write(key.slice(NAME.length + 1), json);
      taken[key] = json;
    });
    set("takenOver", taken);
    if (await saving) keys.forEach(key => localStorage.removeItem(key));
  }

  async function open(given) {
    listener = given;
    await load();
    await takeOver();
    otherTabs.onmessage = () => {
      saving = saving.then(wasSaved =>
        load()
          .then(listener.onChange, listener.onFailure)
          .then(() => wasSaved)
      );
    };
    // Otherwise a browser that is short of room may delete it all.
    if (navigator.storage && navigator.storage.persist) navigator.storage.persist();
  }

  // Waits for the disk. False if the changes made so far could not be saved, and were therefore undone.
  async function saved() {
    let wasSaved = true;
    while (unsaved.length) wasSaved = await saving;
    return wasSaved;
  }

  return {
    open,
    get,
    set,
    names,
    saved,
    update: (name, changes) => set(name, Object.assign({}, get(name), changes)),
    remove: name => write(name, null),
    isSaving: () => unsaved.length > 0,
  };
})();
