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
