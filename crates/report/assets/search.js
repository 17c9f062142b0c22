// What a search finds: samples by name, flag or group, and the carriers of a component or a cause.

/** With fewer letters, every name would also be the start of some cause. */
const FEWEST_LETTERS_OF_A_CAUSE = 3;

/** With this before its name, a search is for one process alone. */
const ONLY_LIKELY = "likely: ";

/** Gives a test for a sample, and a sentence on any components or processes that the text stands for. */
function searchFor(text, group) {
  const query = text.trim().toLowerCase();
  const startsWord = (words) =>
    query.length >= FEWEST_LETTERS_OF_A_CAUSE && ` ${words.toLowerCase().replace(/[,(]/g, " ")}`.includes(` ${query}`);
  // SBS7 stands for SBS7a to SBS7d, but SBS3 not for SBS39.
  const isNamed = (name) => [name, name.replace(/\*$|(?<=\d)[a-z]$/, "")].some((own) => own.toLowerCase() === query);
  const found = range(components.length).filter((at) => isNamed(components[at]) || startsWord(causes?.[at] ?? briefs[at]));
  const foundProcesses = processes.filter(({ name }) => startsWord(name) || query === `${ONLY_LIKELY}${name}`.toLowerCase());

  const matches = (sample) =>
    [sample.name, ...sample.flags, group?.cell(sample) ?? ""].some((own) => own.toLowerCase().includes(query)) ||
    found.some((component) => isIn(sample, component)) ||
    foundProcesses.some(({ findings }) => findings[sample.index].verdict === LIKELY);
  const either = (names) => new Intl.ListFormat("en-GB", { type: "disjunction" }).format(names);
  const conditions = [
    found.length > 0 && `${either(found.map((at) => components[at]))} ${hasCalls ? "is called" : `has ${100 * NOTABLE_SHARE} % or more`}`,
    foundProcesses.length > 0 && `${either(foundProcesses.map(({ name }) => name))} is likely`,
  ].filter(Boolean);
  return { matches, explanation: conditions.length ? `The search looks for ${words.sample}s in which ${conditions.join(", or ")}.` : "" };
}

