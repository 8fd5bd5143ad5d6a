// A grid sends a typed cell a moment after the click that ends the typing. Hold that click back
// until the cell is on its way, or the button would act without it.
if (!window.holdsClicks) {
  window.holdsClicks = true;
  let typing = false;
  let held = null;
  addEventListener("pointerdown", () => (typing = !!document.querySelector(".gdg-input")), true);
  addEventListener(
    "click",
    (event) => {
      const button = event.target.closest("button");
      if (!button || !(typing || button === held)) return;
      event.stopPropagation(); // a tab that misses its click fires one of its own, held here too
      if (typing) {
        typing = false;
        held = button;
        setTimeout(() => ((held = null), button.click()), 500);
      }
    },
    true,
  );
}

if (!window.tbsplit) {
  const ours = (path) => new URL(`_tbsplit/${path}`, location.href);
  window.tbsplit = {};

  // Only a route can set a cookie that scripts cannot read. The ticket says which.
  tbsplit.handIn = (ticket) => {
    if (!ticket || ticket === tbsplit.ticket) return;
    tbsplit.ticket = ticket;
    const options = { method: "POST", headers: { "X-Tbsplit-Ticket": ticket }, keepalive: true };
    const send = () => fetch(ours("cookies"), options).catch(() => setTimeout(send, 2000));
    tbsplit.handedIn = send();
  };

  // A download goes to its own route, so nothing that is drawn meanwhile can disturb it.
  const download = async (box) => {
    if (box.querySelector(".tb-quiet")) return;
    box.querySelector(".tb-text")?.remove();
    const note = box.appendChild(document.createElement("p"));
    const tell = (text, classes, role) =>
      Object.assign(note, { textContent: text, className: `tb-text ${classes}`, role });
    note.style.cssText = "margin-top: .4rem; max-width: 30rem";
    tell(tbsplit.words.preparing, "tb-quiet", "status");
    const address = ours(`download/${box.className.match(/st-key-download_(\w+)/)[1]}`);
    const showProgress = async () => {
      const done = await (await fetch(`${address}/progress`)).json();
      const share = done.toLocaleString(document.documentElement.lang, { style: "percent" });
      if (done && note.role === "status") note.textContent = `${tbsplit.words.preparing} ${share}`;
    };
    const asking = setInterval(() => showProgress().catch(() => {}), 1000);
    try {
      await tbsplit.handedIn;
      const built = await fetch(`${address}?lang=${document.documentElement.lang}`, {
        method: "POST",
      });
      if (built.ok) {
        Object.assign(document.createElement("a"), { href: address, download: "" }).click();
        note.remove();
      } else {
        const page = new DOMParser().parseFromString(await built.text(), "text/html");
        const why = page.title === "tbsplit" ? page.body.textContent : tbsplit.words.unreachable;
        tell(why, "tb-notice tb-error", "alert");
      }
    } catch {
      tell(tbsplit.words.unreachable, "tb-notice tb-error", "alert");
    } finally {
      clearInterval(asking);
    }
  };
  document.addEventListener(
    "click",
    (event) => {
      const box = event.target.closest("button")?.closest('[class*="st-key-download_"]');
      if (!box) return;
      event.stopPropagation();
      download(box);
    },
    true,
  );
}
