//! Errors that name settings, which each interface words in its own way.

use std::fmt::{self, Display};

/// A setting that cannot stand as it is.
///
/// ```
/// use mbn_settings::SettingError;
///
/// let error = SettingError::new("out", "{} exists; give <overwrite> or <prior=none>", &[&"<run>"]);
/// assert_eq!(error.to_string(), "<run> exists; give `overwrite` or `prior = none`");
/// assert_eq!(error.worded(|name, _| name.to_uppercase()), "<run> exists; give OVERWRITE or PRIOR");
/// assert_eq!(error.after("a.tsv").in_flags(), "a.tsv: <run> exists; give --overwrite or --prior none");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SettingError {
    setting: &'static str,
    parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Part {
    Text(String),
    Setting { name: String, value: Option<String> },
}

impl SettingError {
    /// In `template`, `<name>` and `<name=value>` stand for settings, and each `{}` for the next of
    /// `values`. Whatever comes from a user belongs among the values, which are shown as they are.
    pub fn new(setting: &'static str, template: &str, values: &[&dyn Display]) -> Self {
        let (mut parts, mut values) = (Vec::new(), values.iter());
        for (at, piece) in template.split(['<', '>']).enumerate() {
            if at % 2 == 1 {
                let (name, value) = piece.split_once('=').map_or((piece, None), |(name, value)| (name, Some(value)));
                parts.push(Part::Setting { name: name.into(), value: value.map(String::from) });
                continue;
            }
            for (at, text) in piece.split("{}").enumerate() {
                let value = if at > 0 { values.next() } else { None };
                parts.push(Part::Text(format!("{}{text}", value.copied().unwrap_or(&""))));
            }
        }
        Self { setting, parts }
    }

    /// The setting at fault, by its key in a configuration.
    pub fn setting(&self) -> &'static str {
        self.setting
    }

    /// The message, with each setting and any value of it put as `word` puts them.
    pub fn worded(&self, word: impl Fn(&str, Option<&str>) -> String) -> String {
        let part = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            Part::Setting { name, value } => word(name, value.as_deref()),
        };
        self.parts.iter().map(part).collect()
    }

    /// The message as a command line words it.
    pub fn in_flags(&self) -> String {
        self.worded(|name, value| {
            let flag = format!("--{}", name.replace('_', "-"));
            value.map_or(flag.clone(), |value| format!("{flag} {value}"))
        })
    }

    /// The same error, after the `place` where it was met.
    pub fn after(mut self, place: impl Display) -> Self {
        self.parts.insert(0, Part::Text(format!("{place}: ")));
        self
    }
}

impl Display for SettingError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.worded(|name, value| match value {
            Some(value) => format!("`{name} = {value}`"),
            None => format!("`{name}`"),
        }))
    }
}

impl std::error::Error for SettingError {}

/// Refuses a `value` of `setting` that is out of range. `subject` is the message's word for it.
pub fn within(
    setting: &'static str,
    subject: &str,
    value: Option<u64>,
    range: std::ops::RangeInclusive<u64>,
) -> Result<(), SettingError> {
    let Some(value) = value.filter(|value| !range.contains(value)) else { return Ok(()) };
    let values: [&dyn Display; 4] = [&subject, &value, range.start(), range.end()];
    Err(SettingError::new(setting, "{} is {}; it must be from {} to {}", &values))
}
