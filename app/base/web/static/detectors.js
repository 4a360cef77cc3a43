// Keeps an import's progress current until it ends.
const status = document.getElementById("import");

async function follow() {
  if (status.dataset.state !== "running") return;
  try {
    const reply = await fetch(location.href, { redirect: "error" });
    const page = new DOMParser().parseFromString(await reply.text(), "text/html");
    const fresh = page.getElementById("import");
    status.dataset.state = fresh.dataset.state;
    status.replaceChildren(...fresh.childNodes);
  } catch {
    // The next try may get through, and the page has a link for looking again.
  }
  setTimeout(follow, 2000);
}

setTimeout(follow, 2000);
