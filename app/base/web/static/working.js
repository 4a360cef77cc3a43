// Keeps the progress of background work current, and shows its result when it ends.
async function follow() {
  try {
    const reply = await fetch(location.href, { redirect: "manual" });
    const page = new DOMParser().parseFromString(await reply.text(), "text/html");
    const fresh = page.getElementById("working");
    if (!fresh) return location.reload();
    document.getElementById("working").textContent = fresh.textContent;
  } catch {
    // The next try may get through, and the page has a link for looking again.
  }
  setTimeout(follow, 2000);
}

setTimeout(follow, 2000);
