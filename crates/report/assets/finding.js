// What was found in a tumour, in plain sentences.

const MOST_CAUSES_NAMED = 4;
/** A small class beside a large one has no flag, so its sentence has the caution. */
const FEW_IN_A_CLASS = 100;
const CAUSE_PHRASES = new Map([["unknown", "unknown causes"], ["possible artefact", "possible artefacts"]]);

/** The signatures that pass `keep`, summed by cause, largest first. Without causes each stands alone. */
function byCause(sample, block, keep) {
  const groups = new Map();
  for (const component of largestFirst(sample.mean, block).filter((component) => keep(sample, component))) {
    const cause = (causes ?? components)[component];
    const { share, names } = groups.get(cause) ?? { share: 0, names: [] };
    groups.set(cause, { cause, share: share + sample.mean[component], names: [...names, components[component]] });
  }
  return [...groups.values()].sort((a, b) => b.share - a.share);
}

/** Such as "60 % to ultraviolet light (SBS7a, SBS7b) and 9 % to unknown causes (SBS8)". */
function sharesInWords(groups) {
  const named = groups.length > MOST_CAUSES_NAMED + 1 ? groups.slice(0, MOST_CAUSES_NAMED) : groups;
  const parts = named.map(({ cause, share, names }) => {
    const source = causes ? `${CAUSE_PHRASES.get(cause) ?? cause} (${names.join(", ")})` : cause;
    return `${roundShare(share)} to ${source}`;
  });
  const rest = groups.slice(named.length);
  if (rest.length > 0) {
    const share = rest.reduce((sum, group) => sum + group.share, 0);
    parts.push(`${roundShare(share)} to ${counted(rest.flatMap((group) => group.names).length, `other ${words.component}`)}`);
  }
  return listed(parts);
}

/** Shares are of one class, so each sentence says of how many mutations. */
function findings(sample, block) {
  const total = block.totals[sample.index];
  if (total === 0) return `This ${words.sample} has no ${block.noun}s, so nothing is called.`;
  const [confident, possible] = [isConfident, isPossible].map((keep) => byCause(sample, block, keep));
  const sure = confident.length ? `confident calls attribute ${sharesInWords(confident)}` : "none is attributed with confidence";
  const unsure = possible.length ? ` Possible calls, which are less sure, attribute ${sharesInWords(possible)}.` : "";
  const caution = hasBlocks && total < FEW_IN_A_CLASS ? " With so few, these calls lean on what is usual in such tumours." : "";
  return `Of its ${counted(total, block.noun)}, ${sure}.${unsure}${caution}`;
}

function drawFinding(sample) {
  const paragraph = (block) => html("p", {}, hasBlocks ? html("strong", {}, `${block.name}. `) : null, findings(sample, block));
  byId("finding").replaceChildren(...blocks.map(paragraph));
}

