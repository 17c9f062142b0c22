//! From bytes to text with `\n` at the end of each line.

use crate::Findings;
use crate::error::Fault;
use crate::wording::quoted;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// So many bytes are looked at to tell an encoding.
const SNIFFED: usize = 1 << 20;

/// `declared` names the encoding to use if the bytes are not Unicode.
pub(crate) fn decode(bytes: Vec<u8>, declared: Option<&str>, findings: &mut Findings) -> Result<String, Fault> {
    let declared = declared.map(by_name).transpose()?;
    let marked = Encoding::for_bom(&bytes).or_else(|| Some((unmarked_utf16(&bytes)?, 0)));
    let (encoding, text) = match marked {
        Some((encoding, mark)) => (encoding, decode_as(encoding, &bytes[mark..])?),
        None if bytes.contains(&0) => {
            let line = line_at(&bytes, bytes.iter().take_while(|&&byte| byte != 0).count());
            return Err(not_text(line));
        }
        None => match String::from_utf8(bytes) {
            Ok(text) => (UTF_8, text),
            Err(error) => {
                let (bytes, invalid) = (error.as_bytes(), error.utf8_error().valid_up_to());
                let encoding = declared.map_or_else(|| western(bytes, invalid, findings), Ok)?;
                (encoding, decode_as(encoding, bytes)?)
            }
        },
    };
    if let Some(nul) = text.find('\0') {
        return Err(not_text(line_at(text.as_bytes(), nul)));
    }
    findings.format.push(encoding.name().into());
    if !text.contains('\r') {
        return Ok(text);
    }
    // Windows doubles the CR when a program writes CRLF to a file opened as text.
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

fn by_name(name: &str) -> Result<&'static Encoding, Fault> {
    let label = match &*name.to_lowercase() {
        "cp932" => "shift_jis".into(),
        "cp936" => "gbk".into(),
        "cp949" => "euc-kr".into(),
        "cp950" => "big5".into(),
        "latin-1" => "latin1".into(),
        other => other.to_owned(),
    };
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        let name = quoted(name);
        Fault::of_setting("encoding", "<encoding> {} is unknown; try a name such as windows-1251 or gbk", &[&name])
    })
}

/// In UTF-16, every second byte of digits and Latin letters is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(SNIFFED)].chunks_exact(2);
    let mostly = |zero: usize| {
        let narrow = pairs.clone().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0);
        2 * narrow.count() > pairs.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find_map(|(zero, encoding)| mostly(zero).then_some(encoding))
}

fn decode_as(encoding: &'static Encoding, bytes: &[u8]) -> Result<String, Fault> {
    let (text, is_malformed) = encoding.decode_without_bom_handling(bytes);
    if is_malformed {
        let line = line_at(text.as_bytes(), text.find('\u{fffd}').unwrap_or(0));
        let cause = format!("the text is not valid {}: it is damaged or cut off", encoding.name());
        return Err(Fault::at(line, cause));
    }
    Ok(text.into_owned())
}

/// Windows-1252, unless the bytes speak against it. A table has too few letters for a detector to
/// choose among the other code pages, so its guess is only offered.
fn western(bytes: &[u8], invalid: usize, findings: &mut Findings) -> Result<&'static Encoding, Fault> {
    let line = line_at(bytes, invalid);
    let start = bytes[..invalid].iter().rposition(u8::is_ascii_whitespace).map_or(0, |end| end + 1);
    let near = &bytes[start..bytes.len().min(start + SNIFFED)];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(near, false);
    let guess = detector.guess(None, Utf8Detection::Deny);

    let runs = bytes.split(u8::is_ascii).filter(|run| !run.is_empty());
    let longest_run = runs.clone().map(<[u8]>::len).max().unwrap_or(0);
    let utf8_runs = runs.clone().filter(|run| std::str::from_utf8(run).is_ok()).count();
    if utf8_runs > 0 && (longest_run < 3 || 2 * utf8_runs >= runs.count()) {
        let cause = "the text mixes UTF-8 with another encoding; save it again as UTF-8, or give <encoding>";
        return Err(Fault::of_setting("encoding", cause, &[]).after(line));
    }
    if longest_run >= 3 || (longest_run == 2 && !guess.is_single_byte()) {
        let cause = "the text is not UTF-8; name its encoding, perhaps with <encoding> {}";
        return Err(Fault::of_setting("encoding", cause, &[&guess.name()]).after(line));
    }
    findings.note(format!(
        "{line} is not UTF-8, so the text was read as Windows-1252; if names look wrong, give --encoding"
    ));
    Ok(WINDOWS_1252)
}

fn line_at(bytes: &[u8], position: usize) -> String {
    format!("line {}", 1 + bytes[..position].iter().filter(|&&byte| byte == b'\n').count())
}

fn not_text(line: String) -> Fault {
    Fault::at(line, "a zero byte: this is not text, xlsx, Parquet or npy, or it is damaged")
}
