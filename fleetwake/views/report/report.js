// Opens the report's sections from its contents and for print, and shows the regime that is chosen.
{
  const all = (selector) => [...document.querySelectorAll(selector)];

  function openSection(hash) {
    const section = document.getElementById(hash.slice(1));
    if (section?.matches("details")) section.open = true;
  }
  for (const link of all("nav a")) link.addEventListener("click", () => openSection(link.hash));
  addEventListener("hashchange", () => openSection(location.hash));
  openSection(location.hash);

  const button = document.querySelector("nav button");
  button.hidden = false;
  button.onclick = () => {
    const open = button.textContent === "Open all";
    for (const each of all("details")) each.open = open;
    button.textContent = open ? "Close all" : "Open all";
  };

  let openedForPrint = [];
  addEventListener("beforeprint", () => {
    openedForPrint = all("details.printed:not([open])");
    for (const each of openedForPrint) each.open = true;
  });
  addEventListener("afterprint", () => openedForPrint.forEach((each) => (each.open = false)));

  function showRegime() {
    const chosen = document.querySelector(".first input:checked");
    if (!chosen) return;
    for (const each of all("[data-regime]")) each.hidden = each.dataset.regime !== chosen.value;
    for (const onMap of all(".first select")) {
      onMap.selectedIndex = Number(chosen.value);
      onMap.dispatchEvent(new Event("input"));
    }
  }
  for (const choice of all(".first input")) choice.addEventListener("change", showRegime);
  addEventListener("pageshow", showRegime); // a reload can restore an earlier choice
}
