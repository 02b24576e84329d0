// Opens the folded part that a link leads to and gives it the focus. Not every browser opens it by itself.
function reveal(hash: string): void {
  const details = document.getElementById(hash.slice(1))?.closest("details");
  if (!details) return;
  details.open = true;
  details.querySelector("summary")?.focus({ preventScroll: true });
  details.scrollIntoView();
}

// A link to the present address changes no hash, so clicks are followed too, once the browser has done its own scrolling.
addEventListener("click", ({ target }) => {
  const hash = target instanceof Element && target.closest('a[href^="#"]')?.getAttribute("href");
  if (hash) requestAnimationFrame(() => reveal(hash));
});
for (const type of ["load", "hashchange"]) addEventListener(type, () => reveal(location.hash));
