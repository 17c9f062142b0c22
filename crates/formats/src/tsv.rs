//! The one layout this crate writes: a header, then a row for each sample or signature.

use std::io::{self, BufWriter, Write};

/// `write_cells(row, out)` writes the cells of one row, each after a tab.
pub(crate) fn write<W: Write>(
    out: W,
    names: &[String],
    features: &[String],
    mut write_cells: impl FnMut(usize, &mut BufWriter<W>) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    out.write_all(b"sample")?;
    for feature in features {
        out.write_all(b"\t")?;
        write_label(&mut out, feature)?;
    }
    for (row, name) in names.iter().enumerate() {
        out.write_all(b"\n")?;
        write_label(&mut out, name)?;
        write_cells(row, &mut out)?;
    }
    out.write_all(b"\n")?;
    out.flush()
}

fn write_label(out: &mut impl Write, label: &str) -> io::Result<()> {
    // A bare leading # would read back as a comment.
    if label.starts_with('#') || label.contains(['\t', '\n', '\r', '"']) {
        write!(out, "\"{}\"", label.replace('"', "\"\""))
    } else {
        out.write_all(label.as_bytes())
    }
}
