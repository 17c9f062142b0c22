// The table of samples: its columns, filters, order and pages.

const PAGE_SIZE = 10;
const descendingBy = (value) => (a, b) => value(b) - value(a);

/** The columns, with one for the component in focus, if any. `compare` is the first order. */
function tableColumns(focus, block, group) {
  const [total, main] = [block.totals, block.mains].map((values) => (sample) => values[sample.index]);
  const fit = (sample) => similarity(sample, block);
  const columns = [
    {
      id: "name",
      heading: capitalised(words.sample),
      ascending: true,
      cell: (sample) => html("button", {}, sample.name),
      compare: (a, b) => naturalOrder(a.name, b.name),
    },
    group && { id: "group", heading: group.name, ascending: true, cell: group.cell, compare: group.byValue },
    {
      id: "total",
      heading: `${capitalised(block.noun)}s`,
      class: "number",
      cell: (sample) => whole(total(sample)),
      compare: descendingBy(total),
    },
    hasSpectra && {
      id: "similarity",
      heading: "Fit (cosine)",
      class: "number",
      ascending: true,
      cell: (sample) => (fit(sample) > 0 ? fit(sample).toFixed(3) : "–"),
      compare: (a, b) => fit(a) - fit(b),
    },
    focus !== null && {
      id: "focus",
      heading: components[focus],
      class: "number",
      cell: (sample) => `${percentage(sample.mean[focus])} %`,
      compare: descendingBy((sample) => sample.mean[focus]),
    },
    {
      id: "main",
      heading: `Main ${words.component}s`,
      cell: (sample) => shareChips(sample, block, 4),
      compare: (a, b) =>
        cohortShares[main(b)] - cohortShares[main(a)] || main(a) - main(b) || b.activities[main(b)] - a.activities[main(a)],
    },
    { id: "flags", heading: "Flags", cell: flagChips, compare: descendingBy((sample) => sample.flags.length) },
  ];
  return columns.filter(Boolean);
}

/** The samples that pass the filters, in the chosen order. */
function filteredSamples({ search, component, flagged, focus, sortColumn, reversed, block, group }) {
  const { matches } = searchFor(search, group);
  const passes = (sample) => matches(sample) && (component === null || isIn(sample, component)) && (!flagged || sample.flags.length > 0);
  const { compare } = tableColumns(focus, block, group).find((column) => column.id === sortColumn);
  const within = reversed ? (a, b) => compare(b, a) : compare;
  return samples.filter(passes).sort(group && sortColumn !== "group" ? (a, b) => group.byGroup(a, b) || within(a, b) : within);
}

function drawTable({ shown, page, chosen, search, focus, sortColumn, reversed, block, group }, { sort, choose }) {
  const columns = tableColumns(focus, block, group);
  const heading = (column) => {
    const direction = Boolean(column.ascending) === reversed ? "descending" : "ascending";
    const attributes = { class: column.class ?? null, "aria-sort": column.id === sortColumn ? direction : null };
    return html("th", attributes, html("button", { id: `sort-${column.id}`, click: () => sort(column.id) }, column.heading));
  };
  const row = (sample) =>
    html(
      "tr",
      { class: sample === chosen ? "chosen" : null, click: () => choose(sample) },
      columns.map((column) => html("td", { class: column.class ?? null }, column.cell(sample))),
    );
  const start = page * PAGE_SIZE;
  const onPage = shown.slice(start, start + PAGE_SIZE);
  const rows = onPage.map(row);
  const table = byId("sample-table");
  table.tHead.replaceChildren(html("tr", {}, columns.map(heading)));
  table.tBodies[0].replaceChildren(...rows);

  byId("page").textContent = rows.length
    ? `${whole(start + 1)}–${whole(start + rows.length)} of ${whole(shown.length)}`
    : `No ${words.sample} matches.`;
  byId("filters").textContent = searchFor(search, group).explanation;
  byId("table-flags").replaceChildren(...explainedFlags([...new Set(onPage.flatMap((sample) => sample.flags))].filter((flag) => flagMeanings.has(flag))));
  byId("previous").disabled = page === 0;
  byId("next").disabled = start + PAGE_SIZE >= shown.length;
}

function drawFilters() {
  const condition = hasCalls ? "present" : `at ${100 * NOTABLE_SHARE} % or more`;
  const options = components.flatMap((name, component) => {
    const carriers = samples.filter((sample) => isIn(sample, component)).length;
    return carriers ? [html("option", { value: component }, `${name} ${condition} (${whole(carriers)})`)] : [];
  });
  byId("component").replaceChildren(html("option", { value: "" }, `Any ${words.component}`), ...options);
  const flagged = samples.filter((sample) => sample.flags.length > 0).length;
  byId("flagged-label").textContent = `Flagged only (${whole(flagged)})`;
}

