//! The forms in which files arrive.

use std::io::Write;

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut writer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    writer.write_all(bytes).unwrap();
    writer.finish().unwrap()
}

/// The file, in blocks of 1,000 bytes, and its `.gzi`.
pub fn bgzip(bytes: &[u8]) -> (Vec<u8>, Vec<u8>) {
    const HEADER: &[u8] = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0";
    let (mut file, mut starts) = (Vec::new(), Vec::new());
    for (at, block) in bytes.chunks(1000).enumerate() {
        starts.extend((at > 0).then(|| [file.len() as u64, 1000 * at as u64]));
        let body = &gzip(block)[10..];
        file.extend([HEADER, &(body.len() as u16 + 17).to_le_bytes(), body].concat());
    }
    file.extend([HEADER, &[27, 0, 3], &[0; 9]].concat());
    let index = [starts.len() as u64].into_iter().chain(starts.concat()).flat_map(u64::to_le_bytes);
    (file, index.collect())
}

/// The file and its `.fai`. Each contig is named by its number.
pub fn fasta(contigs: &[String], width: usize, end: &str) -> (String, String) {
    let (mut file, mut index) = (String::new(), String::new());
    for (name, bases) in contigs.iter().enumerate() {
        file += &format!(">{name} a description{end}");
        index += &format!("{name}\t{}\t{}\t{width}\t{}\n", bases.len(), file.len(), width + end.len());
        file.extend(bases.as_bytes().chunks(width).flat_map(|line| [str::from_utf8(line).unwrap(), end]));
    }
    (file, index)
}

/// For up to ten contigs. `word` gives the byte order.
pub fn two_bit(contigs: &[String], word: fn(u32) -> [u8; 4]) -> Vec<u8> {
    let words = |numbers: &[usize]| Vec::from_iter(numbers.iter().flat_map(|&number| word(number as u32)));
    let (mut head, mut records) = (words(&[0x1a41_2743, 0, contigs.len(), 0]), Vec::new());
    for (name, bases) in (b'0'..).zip(contigs) {
        head.extend([1, name].into_iter().chain(words(&[16 + 6 * contigs.len() + records.len()])));
        let gaps = Vec::from_iter(bases.match_indices('N').map(|gap| gap.0));
        let one_mask = [1, 2, 5, 0];
        records.extend(words(&[&[bases.len(), gaps.len()], &gaps[..], &vec![1; gaps.len()], &one_mask].concat()));
        let code = |base: Option<&u8>| b"TCAG".iter().position(|known| Some(known) == base).unwrap_or(0) as u8;
        records
            .extend(bases.as_bytes().chunks(4).map(|four| (0..4).fold(0, |byte, at| byte << 2 | code(four.get(at)))));
    }
    [head, records].concat()
}

/// A tab-separated table, as spreadsheets and Windows save it.
pub fn saved_forms(table: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |unit: fn(u16) -> [u8; 2]| format!("\u{feff}{table}").encode_utf16().flat_map(unit).collect();
    let quoted = table.lines().map(|line| format!("\"{}\"\r\n", line.replace('\t', "\",\"")));
    vec![
        ("CRLF", table.replace('\n', "\r\n").into()),
        ("CR", table.replace('\n', "\r").into()),
        ("a byte order mark", format!("\u{feff}{table}").into()),
        ("UTF-16LE", utf16(u16::to_le_bytes)),
        ("UTF-16BE", utf16(u16::to_be_bytes)),
        ("commas", table.replace('\t', ",").into()),
        ("semicolons", table.replace('\t', ";").into()),
        ("quotes", String::from_iter(quoted).into()),
        ("empty rows and columns", table.replace('\n', "\t\t\n\t\t\t\n").into()),
        ("padded cells", table.replace('\t', " \t ").into()),
        ("a title", format!("Supplementary table\n\n{table}").into()),
        ("no last line end", table.trim_end().into()),
        ("gzip", gzip(table.as_bytes())),
        ("bgzip", bgzip(table.as_bytes()).0),
    ]
}
