// The columns of the samples' sheet, by which the cohort can be grouped and sorted. The groups are those of `mbn plot`.

const naturalOrder = new Intl.Collator("en", { numeric: true }).compare;

const sheetColumns = data.metadata.map(({ name, cells, groups, places }) => {
  const next = reader(places);
  const ranks = samples.map(() => next());
  const cell = (sample) => cells[sample.index] ?? "";
  const byGroup = (a, b) => ranks[a.index] - ranks[b.index];
  const asNumber = (sample) => Number(cell(sample).replace(",", "."));
  const byValue = (a, b) => byGroup(a, b) || asNumber(a) - asNumber(b) || 0;
  return { name, cell, byGroup, byValue, groupOf: (sample) => groups[ranks[sample.index]] ?? "" };
});

/** The runs of samples that are in one group. */
function runsOf(shown, { groupOf, byGroup }) {
  const starts = range(shown.length).filter((at) => at === 0 || byGroup(shown[at], shown[at - 1]) !== 0);
  return starts.map((start, at) => {
    const end = starts[at + 1] ?? shown.length;
    return { start, end, label: `${groupOf(shown[start])} (${whole(end - start)})` };
  });
}

