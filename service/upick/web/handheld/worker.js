// Keeps the page for a reload without a network. Browsers allow this only over HTTPS and on localhost.
"use strict";

const PAGE = location.pathname.replace(/\/worker\.js$/, "");

async function renew() {
  const response = await fetch(PAGE, { cache: "reload" });
  // A Wi-Fi portal or a proxy's error must not take the page's place.
  if (response.ok && !response.redirected) await (await caches.open(PAGE)).put(PAGE, response.clone());
  return response;
}

self.addEventListener("install", event => event.waitUntil(renew().then(() => self.skipWaiting())));
self.addEventListener("activate", event => event.waitUntil(self.clients.claim()));
self.addEventListener("fetch", event => {
  if (event.request.mode !== "navigate" || new URL(event.request.url).pathname !== PAGE) return;
  const renewed = renew();
  event.waitUntil(renewed.catch(() => null));
  event.respondWith(caches.match(PAGE).then(kept => kept || renewed));
});
