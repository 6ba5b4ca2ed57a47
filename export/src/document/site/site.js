// Written by express-lsp doc.
// What a page does beyond its links: the search, the theme, and following the reader in the contents.
"use strict";

(() => {
  const MOST_RESULTS = 60;
  /** Contents with more entries than this show a clause's subclauses only while the reader is there. */
  const LONGEST_OPEN_CONTENTS = 70;
  const THEME_KEY = "express-lsp-theme";
  const root = document.documentElement;

  // This runs before the page is drawn, so that it does not flash in the other theme.
  root.classList.add("scripted");
  try {
    const theme = localStorage.getItem(THEME_KEY);
    if (theme) root.dataset.theme = theme;
  } catch {
    // Some browsers give a page from a folder no storage.
  }

  function switchTheme() {
    const isDark = (root.dataset.theme ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "")) === "dark";
    root.dataset.theme = isDark ? "light" : "dark";
    try {
      localStorage.setItem(THEME_KEY, root.dataset.theme);
    } catch {
      // The choice then holds for this page only.
    }
  }

  function showMenu(isOpen) {
    root.classList.toggle("menu-open", isOpen);
    document.querySelector(".menu").setAttribute("aria-expanded", String(isOpen));
    if (isOpen) document.querySelector(".contents a[aria-current], .contents a")?.focus();
  }

  /** Marks the entry of the clause that the reader is at. */
  function followReader(contents) {
    const links = [...contents.querySelectorAll('a[href^="#"]')];
    if (links.length > LONGEST_OPEN_CONTENTS) {
      for (const entry of contents.querySelectorAll("li li:has(ul)")) entry.classList.add("folded");
    }
    const headings = links.map((link) => document.getElementById(link.hash.slice(1)));
    let current;
    const update = () => {
      // A binary search for the last heading above the top of the text.
      let [low, high] = [0, headings.length];
      while (low < high) {
        const middle = (low + high) >> 1;
        if (headings[middle].getBoundingClientRect().top < 120) low = middle + 1;
        else high = middle;
      }
      if (links[low - 1] === current) return;
      current?.removeAttribute("aria-current");
      current = links[low - 1];
      if (!current) return;
      current.setAttribute("aria-current", "location");
      const top = current.offsetTop - contents.scrollTop;
      if (top < 0 || top > contents.clientHeight - 40) contents.scrollTop += top - contents.clientHeight / 3;
    };
    addEventListener("scroll", update, { passive: true });
    update();
    contents.addEventListener("click", () => showMenu(false));
  }

  /** How well a name matches the words of a query: 0 is best, and -1 is not at all. */
  function rank(name, words) {
    const whole = words.join("_");
    if (name === whole) return 0;
    if (name.startsWith(whole)) return 1;
    if (name.includes(`_${whole}`)) return 2;
    return words.every((word) => name.includes(word)) ? 3 : -1;
  }

  /** The entries that match `query`, best first. `owner.name` looks within a schema or a declaration. */
  function find(entries, query) {
    const dot = query.lastIndexOf(".");
    const owner = query.slice(0, Math.max(dot, 0)).split(".").pop();
    const words = query.slice(dot + 1).split(/\s+/);
    const found = [];
    for (const entry of entries) {
      const score = entry.lowerOwner.includes(owner) ? rank(entry.lowerName, words) : -1;
      // Hundreds of attributes are called `name`, so declarations come before members.
      if (score >= 0) found.push({ entry, score: score * 2 + (entry.isMember ? 3 : 0) });
    }
    found.sort((one, other) => one.score - other.score || one.entry.name.length - other.entry.name.length);
    return found.map(({ entry }) => entry);
  }

  function readIndex({ kinds, documents }) {
    return documents.flatMap(([folder, title, entries]) =>
      entries.map(([name, owner, kind, address]) => ({
        name,
        lowerName: name.toLowerCase(),
        lowerOwner: owner.toLowerCase(),
        isMember: kinds[kind].isMember,
        context: [kinds[kind].name, owner, owner && title !== owner ? title : ""].filter(Boolean).join(" · "),
        address: `${folder}/${address}`,
      })),
    );
  }

  function element(tag, text) {
    return Object.assign(document.createElement(tag), { textContent: text });
  }

  function setUpSearch(search) {
    const [input, list] = [search.querySelector("input"), search.querySelector("ul")];
    let entries;
    let isLoading = false;
    let selected = 0;

    const options = () => [...list.querySelectorAll('[role="option"]')];
    const select = (index) => {
      const all = options();
      selected = all.length > 0 ? (index + all.length) % all.length : 0;
      all.forEach((option, number) => option.setAttribute("aria-selected", String(number === selected)));
      input.setAttribute("aria-activedescendant", all[selected]?.id ?? "");
      all[selected]?.scrollIntoView({ block: "nearest" });
    };
    const showList = (isShown) => {
      list.hidden = !isShown;
      input.setAttribute("aria-expanded", String(isShown));
    };
    const result = (entry, number) => {
      const link = Object.assign(element("a", entry.name), { href: search.dataset.root + entry.address, tabIndex: -1 });
      link.append(" ", element("small", entry.context));
      const option = Object.assign(element("li", ""), { id: `search-result-${number}`, role: "option" });
      option.append(link);
      return option;
    };
    const update = () => {
      const query = input.value.trim().toLowerCase();
      if (!entries || query === "") return showList(false);
      const found = find(entries, query);
      list.replaceChildren(...found.slice(0, MOST_RESULTS).map(result));
      if (found.length === 0 || found.length > MOST_RESULTS) {
        const remark = element("small", found.length === 0 ? search.dataset.nothing : search.dataset.more);
        list.appendChild(element("li", "")).append(remark);
      }
      showList(true);
      select(0);
    };

    // The index is large, so it is loaded only when someone searches.
    input.addEventListener("focus", () => {
      if (isLoading) return update();
      isLoading = true;
      const script = Object.assign(element("script", ""), { src: `${search.dataset.root}search-index.js` });
      script.addEventListener("load", () => {
        entries = readIndex(window.expressSearchIndex);
        update();
      });
      document.head.append(script);
    });
    input.addEventListener("input", update);
    input.addEventListener("keydown", (event) => {
      if (event.key === "ArrowDown") select(selected + 1);
      else if (event.key === "ArrowUp") select(selected - 1);
      else if (event.key === "Enter" && !list.hidden) options()[selected]?.querySelector("a").click();
      else if (event.key === "Escape") input.blur();
      else return;
      event.preventDefault();
    });
    // A press on a result must not take the focus, or the list would close before the click.
    list.addEventListener("mousedown", (event) => event.preventDefault());
    list.addEventListener("click", () => input.blur());
    input.addEventListener("blur", () => showList(false));
    addEventListener("keydown", (event) => {
      const isPlain = !event.ctrlKey && !event.metaKey && !event.altKey && event.target !== input;
      if (isPlain && (event.key === "/" || event.key === "s")) {
        event.preventDefault();
        input.focus();
        input.select();
      }
    });
  }

  addEventListener("DOMContentLoaded", () => {
    document.querySelector(".theme").addEventListener("click", switchTheme);
    document.querySelector(".menu").addEventListener("click", () => showMenu(!root.classList.contains("menu-open")));
    addEventListener("keydown", (event) => event.key === "Escape" && showMenu(false));
    followReader(document.querySelector(".contents"));
    const search = document.querySelector(".search");
    if (search) setUpSearch(search);
  });

  // Paper cannot be unfolded, and the key to reference paths belongs in print.
  addEventListener("beforeprint", () => document.querySelector(".notation")?.setAttribute("open", ""));
})();
