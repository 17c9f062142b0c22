// What a search finds: samples by name, flag or group, and the carriers of a component or a cause.

/** With fewer letters, every name would also be the start of some cause. */
const FEWEST_LETTERS_OF_A_CAUSE = 3;

/** With this before its name, a search is for the verdict on a process alone. */
const ONLY_LIKELY = "likely:";

/** What clinicians call some of the processes. */
const SYNONYMS = new Map([
  ["hrd", "homologous recombination"], ["mmr", "mismatch repair"], ["mmrd", "mismatch repair"], ["dmmr", "mismatch repair"],
  ["msi", "mismatch repair"], ["uv", "sunlight"],
]);

/** Gives a test for a sample, and a sentence on any components or processes that the text stands for. */
function searchFor(text, group) {
  const query = text.trim().toLowerCase();
  const isOnlyLikely = query.startsWith(ONLY_LIKELY);
  const rest = query.slice(isOnlyLikely ? ONLY_LIKELY.length : 0).trim();
  const term = SYNONYMS.get(rest) ?? rest;
  const startsWord = (words) =>
    term.length >= FEWEST_LETTERS_OF_A_CAUSE && [" ", "("].some((before) => ` ${words.toLowerCase()}`.includes(before + term));
  // SBS7 stands for SBS7a to SBS7d, but SBS3 not for SBS39.
  const isNamed = (name) => [name, name.replace(/\*$|(?<=\d)[a-z]$/, "")].some((own) => own.toLowerCase() === query);
  const named = range(components.length).filter((at) => isNamed(components[at]));
  const foundProcesses = processes.filter(({ name }) => startsWord(name));
  // A process knows its own signatures better than a word in their causes does.
  const described = foundProcesses.length > 0
    ? foundProcesses.flatMap(({ members }) => members)
    : range(components.length).filter((at) => startsWord(causes?.[at] ?? briefs[at]));
  const found = isOnlyLikely ? [] : [...new Set([...named, ...described])];

  // A flag may name a signature that is not called.
  const textsOf = (sample) => [sample.name, group?.cell(sample) ?? "", ...(named.length > 0 ? [] : sample.flags)];
  const matches = (sample) =>
    textsOf(sample).some((own) => own.toLowerCase().includes(query)) ||
    found.some((component) => isIn(sample, component)) ||
    foundProcesses.some(({ findings }) => findings[sample.index].verdict === LIKELY);
  const either = (names) => new Intl.ListFormat("en-GB", { type: "disjunction" }).format(names);
  const conditions = [
    found.length > 0 && `${either(found.map((at) => components[at]))} ${hasCalls ? "is called" : `has ${100 * NOTABLE_SHARE} % or more`}`,
    foundProcesses.length > 0 && `${either(foundProcesses.map(({ name }) => name))} is likely`,
  ].filter(Boolean);
  return { matches, explanation: conditions.length ? `The search looks for ${words.sample}s in which ${conditions.join(", or ")}.` : "" };
}

