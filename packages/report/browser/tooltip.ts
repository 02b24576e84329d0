// Shows the description of the chart mark under the pointer.
import { elementOf } from "./elements.js";

const tip = elementOf("#tip", HTMLElement);

addEventListener("pointermove", ({ target, clientX, clientY }) => {
  const text = target instanceof Element && target.closest(".role-mark > [aria-label]")?.getAttribute("aria-label");
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  tip.style.left = `${Math.max(0, Math.min(clientX + 12, innerWidth - 280))}px`;
  tip.style.top = `${clientY + 16}px`;
});
