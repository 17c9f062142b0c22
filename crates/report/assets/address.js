// The view, as the part of the address after `#`. A browser never sends that part, so no name reaches a server.

const FIRST_VIEW = {
  chosen: null, search: "", component: null, flagged: false, focus: null, sortColumn: "main", reversed: false,
  block: blocks[0], group: null, page: 0, showAll: false, at: null,
};

const byName = (all) => [({ name }) => name, (text) => all.find(({ name }) => name === text)];
const asComponent = [(at) => components[at], (text) => (components.includes(text) ? components.indexOf(text) : undefined)];
const asIs = [String, String];
const asSwitch = [() => "yes", () => true];

/** For each part of the view: its key in the address, how to write it, and how to read it. What cannot be read is undefined. */
const ADDRESS = {
  chosen: ["sample", ...byName(samples)],
  search: ["search", ...asIs],
  component: ["with", ...asComponent],
  flagged: ["flagged", ...asSwitch],
  focus: ["focus", ...asComponent],
  sortColumn: ["sort", ...asIs],
  reversed: ["reversed", ...asSwitch],
  block: ["class", ...byName(blocks)],
  group: ["group", ...byName(sheetColumns)],
  page: ["page", (page) => page + 1, (text) => (/^[1-9]\d*$/.test(text) ? text - 1 : undefined)],
  showAll: ["all", ...asSwitch],
  at: ["at", ...asIs],
};

function addressOf(view) {
  const changed = Object.entries(ADDRESS).filter(([part]) => view[part] !== FIRST_VIEW[part]);
  return `#${new URLSearchParams(changed.map(([part, [key, write]]) => [key, write(view[part])]))}`;
}

/** The view that an address asks for, and the names in it that this report lacks. */
function viewAt(address) {
  const [view, unknown] = [{ ...FIRST_VIEW }, []];
  const given = new URLSearchParams(address.includes("=") ? address.slice(1) : { at: address.slice(1) });
  for (const [part, [key, , read]] of Object.entries(ADDRESS).filter(([, [key]]) => given.get(key))) {
    const value = read(given.get(key));
    if (value === undefined) unknown.push(given.get(key));
    else view[part] = value;
  }
  if (!tableColumns(view.focus, view.block, view.group).some(({ id }) => id === view.sortColumn)) view.sortColumn = "main";
  if (view.at === null && given.has("sample")) view.at = "sample";
  return { view, unknown };
}

/** A step is a place to which Back returns. */
function remember(view, isStep) {
  try {
    history[isStep ? "pushState" : "replaceState"]({ isKnown: true }, "", addressOf(view));
  } catch {
    // A sandboxed frame, as in a notebook, has no address of its own. The page works without one.
  }
}

