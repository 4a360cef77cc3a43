// Keeps the element #live current, without moving the reader's place or focus.
const pause = document.getElementById("pause");
const stale = document.getElementById("stale");
pause.closest("[hidden]").hidden = false;

async function refresh() {
  const live = document.getElementById("live");
  if (pause.checked || document.hidden || live.querySelector(":focus-visible")) return;
  try {
    const reply = await fetch(location.href, { redirect: "manual", signal: AbortSignal.timeout(9000) });
    const page = new DOMParser().parseFromString(await reply.text(), "text/html");
    const fresh = page.getElementById("live");
    const open = [...live.querySelectorAll("details")].map((details) => details.open);
    fresh.querySelectorAll("details").forEach((details, index) => (details.open = open[index]));
    live.replaceWith(fresh);
    stale.hidden = true;
  } catch {
    stale.hidden = false;
  }
}

setInterval(refresh, 10000);
