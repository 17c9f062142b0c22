//! What the `##` lines say about the samples, the genome and the caller.

use std::collections::HashMap;

use crate::text;

#[derive(Default)]
pub(crate) struct Header {
    pub is_vcf: bool,
    pub(super) lengths: Vec<(String, u64)>,
    pub(super) tumours: Vec<String>,
    pub(super) normals: Vec<String>,
    /// By the name of a column, in upper case.
    pub(super) real_names: HashMap<String, String>,
    pub(super) is_varscan: bool,
    /// SAGE and PURPLE always compare a tumour with the other columns.
    pub(super) is_paired: bool,
    pub(super) awaits_filtering: bool,
}

/// The value of `key` in `<ID=1,length=20,Description="a, b">`.
pub(crate) fn attribute<'a>(list: &'a str, key: &str) -> Option<&'a str> {
    let (mut is_quoted, mut is_escaped) = (false, false);
    let mut pairs = list.trim_start_matches('<').split(move |character| {
        is_quoted ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        !is_quoted && matches!(character, ',' | '>')
    });
    pairs.find_map(|pair| {
        let (name, value) = pair.split_once('=')?;
        name.trim().eq_ignore_ascii_case(key).then(|| value.trim().trim_matches('"'))
    })
}

impl Header {
    pub fn add(&mut self, line: &[u8]) {
        let line = text::name(line);
        // A spreadsheet pads each line to the table's width.
        let Some((key, value)) = line.trim_start_matches('#').trim_end_matches([',', ';', '"']).split_once('=') else {
            return;
        };
        let (key, value) = (key.to_ascii_lowercase(), value.trim().trim_start_matches('"'));
        match &*key {
            "fileformat" => self.is_vcf |= value.starts_with("VCF"),
            "contig" => {
                let length =
                    attribute(value, "length").and_then(|length| length.parse().ok()).filter(|&length| length > 0);
                self.lengths.extend(attribute(value, "ID").map(String::from).zip(length));
            }
            "tumor_sample" | "tumour_sample" => self.tumours.push(value.into()),
            "normal_sample" => self.normals.push(value.into()),
            // CaVEMan and Pindel, then the GDC.
            "sample" => {
                let name = attribute(value, "SampleName").or_else(|| attribute(value, "NAME"));
                self.real_names.extend(attribute(value, "ID").map(str::to_uppercase).zip(name.map(String::from)));
            }
            // MuSE.
            "tumor" => {
                _ = attribute(value, "Sample").map(|name| self.real_names.entry("TUMOR".into()).or_insert(name.into()))
            }
            "source" => self.is_varscan |= value.to_ascii_lowercase().starts_with("varscan"),
            "sageversion" | "purpleversion" => self.is_paired = true,
            // FilterMutectCalls replaces Mutect2's warning.
            "filtering_status" => self.awaits_filtering = value.starts_with("Warning"),
            _ => {}
        }
    }
}
