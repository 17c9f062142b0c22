// What was found in a tumour, in plain sentences.

const MOST_CAUSES_NAMED = 4;
const CAUSE_PHRASES = new Map([["unknown", "unknown causes"], ["possible artefact", "possible artefacts"]]);
const listed = (parts) => new Intl.ListFormat("en-GB").format(parts);
const roundShare = (share) => (share < 0.005 ? "under 1 %" : `${whole(100 * share)} %`);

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
function sharesInWords(groups, ofWhat) {
  const named = groups.length > MOST_CAUSES_NAMED + 1 ? groups.slice(0, MOST_CAUSES_NAMED) : groups;
  const parts = named.map(({ cause, share, names }, index) => {
    const source = causes ? `${CAUSE_PHRASES.get(cause) ?? cause} (${names.join(", ")})` : cause;
    return `${roundShare(share)}${index === 0 ? ofWhat : ""} to ${source}`;
  });
  const rest = groups.slice(named.length);
  if (rest.length > 0) {
    const share = rest.reduce((sum, group) => sum + group.share, 0);
    parts.push(`${roundShare(share)} to ${counted(rest.flatMap((group) => group.names).length, `other ${words.component}`)}`);
  }
  return listed(parts);
}

function findings(sample, block) {
  if (block.totals[sample.index] === 0) return [`This ${words.sample} has no ${words.count}s${hasBlocks ? " of this class" : ""}, so nothing is called.`];
  const [confident, possible] = [isConfident, isPossible].map((keep) => byCause(sample, block, keep));
  const ofAll = ` of this ${words.sample}'s ${words.count}s`;
  const lead = confident.length
    ? `Confident calls attribute ${sharesInWords(confident, ofAll)}.`
    : `No ${words.component} is called with confidence in this ${words.sample}.`;
  if (possible.length === 0) return [lead];
  return [lead, `Possible calls, which are less sure, attribute ${sharesInWords(possible, confident.length ? "" : ofAll)}.`];
}

function drawFinding(sample) {
  const paragraphs = hasBlocks
    ? [...blocks.map((block) => [html("strong", {}, `${block.name}. `), findings(sample, block).join(" ")]), ...spanning(sample)]
    : findings(sample, blocks[0]);
  byId("finding").replaceChildren(...paragraphs.map((paragraph) => html("p", {}, paragraph)));
}

