// Notices a connection that has closed or gone silent, and reloads the page once the server is back.

function makeConnection() {
  // Silence is counted in beats, not in seconds, since a hidden or busy page misses answers too.
  const [BEAT, SILENT_BEATS, PROBE_PATIENCE, RELOAD_PATIENCE] = [1500, 3, 4000, 60_000];
  // A reload waits for a pause in typing and drawing.
  const PAUSE = 2000;
  // As many as a browser opens to one server.
  const CONNECTIONS = 6;
  const sleep = (time) => new Promise((resolve) => setTimeout(resolve, time));
  let [pings, missed, isClosed, isMending, usedAt] = [0, 0, false, false, 0];
  const isLost = () => isClosed || missed >= SILENT_BEATS;

  // It asks on every connection that the browser may hold, lest the reload be sent on a dead one.
  async function serverAnswers() {
    const script = document.querySelector("script[src*='bokeh.min.js']")?.src;
    const patience = new AbortController();
    setTimeout(() => patience.abort(), PROBE_PATIENCE);
    const ask = () => fetch(script ?? location.pathname, { method: "HEAD", cache: "no-store", signal: patience.signal });
    const replies = await Promise.allSettled(Array.from({ length: CONNECTIONS }, ask));
    return replies.every(({ value }) => value?.status < 500);
  }

  async function mend() {
    queue.release();
    outbox.changed();
    if (isMending) return;
    isMending = true;
    // A connection that was only held up gets a beat to follow the first answer.
    for (let answers = 0; isLost(); await sleep(BEAT)) {
      answers = (await serverAnswers()) ? answers + 1 : 0;
      const isDead = answers >= (isClosed ? 1 : 2) && isLost();
      if (!(isDead && Date.now() - usedAt > PAUSE && outbox.mayReload())) continue;
      location.reload();
      await sleep(RELOAD_PATIENCE); // the network may fail again before the new page comes
    }
    isMending = false;
  }

  async function closed() {
    isClosed = true;
    await sleep(BEAT / 3); // a page that is being left loses its connection too
    const notice = outbox.isKept() ? null : document.getElementById("lost");
    notice?.addEventListener("cancel", (event) => event.preventDefault());
    if (notice && !notice.open) notice.showModal();
    mend();
  }

  let carrier = null;
  return {
    isLost,
    isClosed: () => isClosed,
    nextPing: () => pings + 1,
    used: () => (usedAt = Date.now()),
    // On a slow line, the answer to a ping may wait behind much else.
    carries: () => (missed = Math.min(missed, 1)),
    heard(ping) {
      missed = 0;
      outbox.ponged(ping);
    },
    watch(region) {
      if (carrier) return;
      carrier = region;
      const [page] = Bokeh.documents;
      page.on_event("connection_lost", closed);
      outbox.watchPlots(page);
      setInterval(() => {
        if (!(isHost || outbox.isKept())) return;
        if (missed === 0) region.tell({ ping: ++pings });
        if (++missed === SILENT_BEATS) mend();
      }, BEAT);
    },
  };
}

const connection = makeConnection();
