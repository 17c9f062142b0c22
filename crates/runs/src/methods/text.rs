//! A paragraph with its references, as Markdown.

use mbn_store::METHODS_MARK;

/// A work, as the text cites it and as the list gives it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Source(&'static str, &'static str);

pub(super) const ALEXANDROV: Source = Source(
    "Alexandrov et al. 2020",
    "Alexandrov LB, et al. The repertoire of mutational signatures in human cancer. Nature 578, 94–101 (2020).",
);
pub(super) const BENJAMINI: Source = Source(
    "Benjamini and Hochberg 1995",
    "Benjamini Y, Hochberg Y. Controlling the false discovery rate: a practical and powerful approach to multiple testing. \
     Journal of the Royal Statistical Society B 57, 289–300 (1995).",
);
pub(super) const DEGASPERI: Source = Source(
    "Degasperi et al. 2022",
    "Degasperi A, et al. Substitution mutational signatures in whole-genome–sequenced cancers in the UK population. \
     Science 376, abl9283 (2022).",
);
pub(super) const DONKER: Source = Source(
    "Donker et al. 2024",
    "Donker HC, Neijzen D, de Jong J, Lunter GA. Multinomial belief networks for healthcare data. Machine Learning for \
     Healthcare (2024). arXiv:2311.16909.",
);
pub(super) const GENOVESE: Source = Source(
    "Genovese et al. 2006",
    "Genovese CR, Roeder K, Wasserman L. False discovery control with p-value weighting. Biometrika 93, 509–524 (2006).",
);
pub(super) const HOFF: Source = Source(
    "Hoff 2007",
    "Hoff PD. Extending the rank likelihood for semiparametric copula estimation. Annals of Applied Statistics 1, 265–283 (2007).",
);
pub(super) const TATE: Source = Source(
    "Tate et al. 2019",
    "Tate JG, et al. COSMIC: the Catalogue Of Somatic Mutations In Cancer. Nucleic Acids Research 47, D941–D947 (2019).",
);
pub(super) const VEHTARI: Source = Source(
    "Vehtari et al. 2021",
    "Vehtari A, Gelman A, Simpson D, Carpenter B, Bürkner P-C. Rank-normalization, folding, and localization: an improved R̂ \
     for assessing convergence of MCMC. Bayesian Analysis 16, 667–718 (2021).",
);
pub(super) const ZHOU: Source = Source(
    "Zhou et al. 2016",
    "Zhou M, Cong Y, Chen B. Augmentable gamma belief networks. Journal of Machine Learning Research 17(163), 1–44 (2016).",
);

#[derive(Default)]
pub(super) struct Paragraph {
    sentences: Vec<String>,
    sources: Vec<Source>,
}

impl Paragraph {
    /// The sentence is plain text, and may hold a user's.
    pub fn say(&mut self, sentence: impl Into<String>) {
        self.sentences.push(sentence.into());
    }

    /// Such as `(Tate et al. 2019; Alexandrov et al. 2020)`.
    pub fn cite(&mut self, sources: &[Source]) -> String {
        self.sources.extend(sources);
        format!("({})", Vec::from_iter(sources.iter().map(|source| source.0)).join("; "))
    }

    pub fn into_markdown(mut self) -> String {
        self.sources.sort_unstable();
        self.sources.dedup();
        let references = String::from_iter(self.sources.iter().map(|source| format!("- {}\n", source.1)));
        let references = if references.is_empty() { references } else { format!("\n## References\n\n{references}") };
        format!("{METHODS_MARK}\n\n# Methods\n\n{}\n{references}", escaped(&self.sentences.join(" ")))
    }
}

/// Nothing in it can then become a link, a tag, an emphasis or a new block.
fn escaped(text: &str) -> String {
    let escape = |one: char| match one {
        '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '&' | '~' | '$' | '|' => format!("\\{one}"),
        _ if one.is_control() => " ".into(),
        _ => one.into(),
    };
    text.chars().map(escape).collect()
}

/// Such as `a, b and c`.
pub(crate) fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    let mut items = Vec::from_iter(items.into_iter().map(|item| item.to_string()));
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_users_text_stays_text_and_a_source_is_listed_once() {
        let mut paragraph = Paragraph::default();
        let [first, _] = [paragraph.cite(&[TATE, ALEXANDROV]), paragraph.cite(&[TATE])];
        paragraph.say(format!("We read <b>[a](b)\n# *c* {first}."));
        let text = paragraph.into_markdown();
        assert!(text.contains("We read \\<b\\>\\[a\\](b) # \\*c\\* (Tate et al. 2019; Alexandrov et al. 2020).\n"));
        assert_eq!(text.matches("\n- ").count(), 2);
    }
}
