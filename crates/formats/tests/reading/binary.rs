//! Writers for the binary containers.

use arrow_array::{ArrayRef, Int64Array, RecordBatch, StringArray};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use std::io::{Cursor, Write};
use std::sync::Arc;

/// In the first column of a worksheet, stands for a cell merged with the one above.
pub const MERGED_UP: &str = "^";

pub fn cells(text: &str) -> Vec<Vec<String>> {
    text.lines().map(|line| line.split('\t').map(String::from).collect()).collect()
}

/// Cells that are plain whole numbers are stored as numbers.
fn as_integer(cell: &str) -> Option<i64> {
    cell.parse().ok().filter(|number: &i64| number.to_string() == cell)
}

pub fn npy(header: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{{header}, }}\n");
    let length = (header.len() as u16).to_le_bytes();
    [b"\x93NUMPY\x01\x00", &length[..], header.as_bytes(), data].concat()
}

/// The first row holds the names of the columns. `index` is the column that pandas calls its index.
pub fn parquet(rows: &[Vec<String>], compression: Compression, index: Option<&str>) -> Vec<u8> {
    let column = |(column, name): (usize, &String)| {
        let cells = rows[1..].iter().map(|row| row[column].as_str());
        let array: ArrayRef = match cells.clone().map(as_integer).collect::<Option<Vec<_>>>() {
            Some(numbers) => Arc::new(Int64Array::from(numbers)),
            None => Arc::new(StringArray::from_iter_values(cells)),
        };
        (name.clone(), array)
    };
    parquet_of(rows[0].iter().enumerate().map(column).collect(), compression, index.map(|name| format!("{name:?}")))
}

/// `index` is pandas' description of it, in JSON.
pub fn parquet_of(columns: Vec<(String, ArrayRef)>, compression: Compression, index: Option<String>) -> Vec<u8> {
    let batch = RecordBatch::try_from_iter(columns).unwrap();
    let pandas = |index| vec![KeyValue::new("pandas".into(), format!(r#"{{"index_columns": [{index}]}}"#))];
    let properties = WriterProperties::builder().set_compression(compression).set_key_value_metadata(index.map(pandas));
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties.build())).unwrap();
    writer.write(&batch).unwrap();
    writer.into_inner().unwrap()
}

pub fn xlsx(sheets: &[(&str, Vec<Vec<String>>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, xml: String| {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    };
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut listed, mut links) = (String::new(), String::new());
    for (n, (name, rows)) in sheets.iter().enumerate() {
        listed += &format!(r#"<sheet name="{name}" sheetId="{n}" r:id="r{n}"/>"#);
        links += &format!(r#"<Relationship Id="r{n}" Type="{kinds}/worksheet" Target="worksheets/{n}.xml"/>"#);
        add(&format!("xl/worksheets/{n}.xml"), worksheet(rows));
    }
    let root = format!(r#"<Relationship Id="r" Type="{kinds}/officeDocument" Target="xl/workbook.xml"/>"#);
    add("[Content_Types].xml", "<Types/>".into());
    add("_rels/.rels", format!("<Relationships>{root}</Relationships>"));
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>"));
    add("xl/workbook.xml", format!(r#"<workbook xmlns:r="{kinds}"><sheets>{listed}</sheets></workbook>"#));
    archive.finish().unwrap().into_inner()
}

fn worksheet(rows: &[Vec<String>]) -> String {
    let cell = |text: &String| match as_integer(text) {
        Some(number) => format!("<c><v>{number}</v></c>"),
        None if text == MERGED_UP => "<c/>".into(),
        None => {
            let text = text.replace('&', "&amp;").replace('<', "&lt;");
            format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#)
        }
    };
    let row = |cells: &Vec<String>| format!("<row>{}</row>", cells.iter().map(cell).collect::<String>());
    let data: String = rows.iter().map(row).collect();
    let continued = (1..rows.len()).filter(|&row| rows[row][0] == MERGED_UP);
    let merged: String = continued.map(|row| format!(r#"<mergeCell ref="A{row}:A{}"/>"#, row + 1)).collect();
    format!("<worksheet><sheetData>{data}</sheetData><mergeCells>{merged}</mergeCells></worksheet>")
}
