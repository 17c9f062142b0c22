//! Any table reads back from any layout, and no bytes make a reader panic.

use crate::binary::{cells, npy, parquet, xlsx};
use crate::support::*;
use ::parquet::basic::Compression;
use mbn_formats::{CountTable, Scheme, read_catalogue};
use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

type Cells = Vec<Vec<String>>;

/// `PROPTEST_CASES` makes a run longer.
fn config() -> ProptestConfig {
    ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

fn names() -> impl Strategy<Value = Vec<String>> + Clone {
    let awkward = "007|1e5|NA|1\\.234|=1\\+1|<b>|#[1-9]|[1-9]|[p-zü\"'][p-z ,;\t\"#.]{0,5}[p-z0-9é]";
    btree_set(awkward, 1..6).prop_map(Vec::from_iter).prop_shuffle().boxed()
}

fn dense_tables() -> impl Strategy<Value = (Vec<String>, Vec<String>, Vec<Vec<u32>>)> {
    let schemes = select(vec![Scheme::Sbs96, Scheme::Dbs78, Scheme::Id83, Scheme::Cn48]);
    let features = prop_oneof![4 => names(), 1 => schemes.prop_map(|scheme| scheme.labels().to_vec())];
    (names(), features).prop_flat_map(|(samples, features)| {
        let count = prop_oneof![Just(0), 0..20u32, 0..10_000_000u32];
        let rows = vec(vec(count, features.len()), samples.len());
        (Just(samples), Just(features), rows)
    })
}

fn table(samples: &[String], features: &[String], rows: &[Vec<u32>]) -> CountTable {
    let rows = rows.iter().map(|row| (0..).zip(row.iter().copied()).collect());
    CountTable::from_rows(samples.to_vec(), features.to_vec(), rows).unwrap()
}

fn wide(corner: &str, samples: &[String], features: &[String], rows: &[Vec<u32>]) -> Cells {
    let header = [&[corner.to_owned()], features].concat();
    let row =
        |(name, row): (&String, &Vec<u32>)| [name.clone()].into_iter().chain(row.iter().map(u32::to_string)).collect();
    [header].into_iter().chain(samples.iter().zip(rows).map(row)).collect()
}

fn transposed(cells: &Cells) -> Cells {
    let column = |column: usize| cells.iter().map(|row| row[column].clone()).collect();
    (0..cells[0].len()).map(column).collect()
}

fn long(wide: &Cells) -> Cells {
    let mut cells = vec![strings(&["sample", "feature", "count"])];
    for row in &wide[1..] {
        let pairs = wide[0].iter().zip(row).skip(1);
        cells.extend(pairs.map(|(feature, count)| vec![row[0].clone(), feature.clone(), count.clone()]));
    }
    cells
}

fn delimited(cells: &Cells, separator: u8, quote_all: bool) -> Vec<u8> {
    let style = if quote_all { csv::QuoteStyle::Always } else { csv::QuoteStyle::Necessary };
    let mut writer = csv::WriterBuilder::new().delimiter(separator).quote_style(style).from_writer(Vec::new());
    cells.iter().for_each(|row| writer.write_record(row).unwrap());
    writer.into_inner().unwrap()
}

pub const OTHER_LAYOUTS: usize = 12;

/// The counts in a layout of another field. Samples and features are named by their numbers from 1.
pub fn other_layout(layout: usize, rows: &[Vec<u32>]) -> String {
    let (height, width) = (rows.len(), rows[0].len());
    let join = |items: &mut dyn Iterator<Item = String>, separator| items.collect::<Vec<_>>().join(separator);
    let cells = || (0..height).flat_map(|j| (0..width).map(move |v| (j, v, rows[j][v]))).filter(|cell| cell.2 > 0);
    let triplets = |mark| join(&mut cells().map(|(j, v, n)| format!("{}{mark}{}{mark}{n}\n", j + 1, v + 1)), "");
    let numbers = |len| join(&mut (1..=len).map(|n: usize| n.to_string()), "\t");
    let by_sample = |lead: &dyn Fn(usize) -> String| {
        let line = |j: usize| format!("{}\t{}\n", lead(j + 1), join(&mut rows[j].iter().map(u32::to_string), "\t"));
        join(&mut (0..height).map(line), "")
    };
    let by_feature = |notes| {
        let line =
            |v: usize| format!("{}{notes}\t{}\n", v + 1, join(&mut rows.iter().map(|row| row[v].to_string()), "\t"));
        format!("{}\n{}", numbers(height), join(&mut (0..width).map(line), ""))
    };
    let pairs = |lead: &dyn Fn(usize) -> String, start| {
        let line = |j| {
            let pairs: Vec<_> =
                cells().filter(|cell| cell.0 == j).map(|(_, v, n)| format!(" {}:{n}", v + start)).collect();
            format!("{}{}\n", lead(pairs.len()), pairs.concat())
        };
        join(&mut (0..height).map(line), "")
    };
    let records = |len| join(&mut (1..=len).map(|id| format!(r#"{{"id":"{id}"}}"#)), ",");
    match layout {
        0 => format!("i,j,x\n{}", triplets(',')),
        1 => format!("{height}\n{width}\n{}\n{}", cells().count(), triplets(' ')),
        2 => format!("doc\tword\tcount\n{}", triplets('\t')),
        3 => pairs(&|pairs| pairs.to_string(), 0),
        4 => pairs(&|_| "-1".into(), 1),
        5 => format!("Geneid\tChr\tStart\tEnd\tStrand\tLength\t{}", by_feature("\t1\t5\t90\t+\t86")),
        6 => format!("Hugo_Symbol\tEntrez_Gene_Id\t{}", by_feature("\t7157")),
        7 => format!("gene\tlength\t{}", by_feature("\t86")),
        8 => format!("OTU\t{}", by_feature("")),
        9 => format!("label\tGroup\tnumOtus\t{}\n{}", numbers(width), by_sample(&|j| format!("0.03\t{j}\t{width}"))),
        10 => format!("\tpatient_id\t{}\n{}", numbers(width), by_sample(&|j| format!("{}\t{j}", j - 1))),
        _ => format!(
            r#"{{"matrix_type":"sparse","shape":[{width},{height}],"rows":[{}],"columns":[{}],"data":[{}]}}"#,
            records(width),
            records(height),
            join(&mut cells().map(|(j, v, n)| format!("[{v},{j},{n}]")), ",")
        ),
    }
}

pub fn valid_files() -> Vec<Vec<u8>> {
    vec![
        FRUIT.into(),
        "sample,channel,count\na,A[C>A]A,1\na,T[T>G]T,2\n".into(),
        "%%MatrixMarket matrix coordinate integer symmetric\n2 2 2\n1 1 1\n2 1 7\n".into(),
        crate::sparse::biom("sparse", "[[0, 0, 1], [1, 1, 4]]").into(),
        "2\n3\n2\n1 1 4\n2 3 9\n".into(),
        "2 0:4 2:9\n1 1:6\n".into(),
        ",i,j,x\n0,1,1,4\n1,2,3,9\n".into(),
        gzip(FRUIT),
        npy("'descr': '<u2', 'fortran_order': False, 'shape': (1, 2)", &[1, 0, 2, 0]),
        xlsx(&[("S", cells(FRUIT))]),
        parquet(&cells(FRUIT), Compression::SNAPPY, None),
    ]
}

/// Whether a name, once written, can be taken for the mark of another layout, or for rows that a stray quote ran together.
fn misleads(name: &str) -> bool {
    ["count", "value"].contains(&name) || name.contains(['\n', '\0'])
}

#[test]
fn a_total_that_adds_up_once_rounded_is_left_out() {
    assert_eq!(reread("sample,x,y,total\na,1.1,2,3\nb,4,0,4\n", "round = true"), "sample\tx\ty\na\t1\t2\nb\t4\t0\n");
}

/// A reader gives an error that names the file, or a table that is not misread once it is written.
pub fn assert_orderly(bytes: &[u8], toml: &str) {
    let file = file(bytes);
    let names_file = |error: mbn_formats::ReadError| assert_mentions(error, &[file.path().to_str().unwrap()]);
    match mbn_formats::read_counts(file.path(), &options(toml)) {
        Ok((table, _)) if [table.samples(), table.features()].concat().iter().any(|name| misleads(name)) => {
            assert_eq!(table.aligned_like(&table).unwrap(), table);
        }
        // Samples that are named like channels, or like svmlight's pairs, may be refused. They must not be misread.
        Ok((table, _)) => match crate::support::try_counts(tsv(&table), "plain_labels = true") {
            Ok((again, _)) => assert_eq!(tsv(&again), tsv(&table)),
            Err(error) => assert_mentions(error, &["line "]),
        },
        Err(error) => names_file(error),
    }
    match read_catalogue(file.path(), &options(toml)) {
        Ok((catalogue, _)) => assert!((catalogue.signature(0).iter().sum::<f64>() - 1.0).abs() < 1e-9),
        Err(error) => names_file(error),
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn any_table_reads_back_from_any_layout(
        (samples, features, rows) in dense_tables(),
        shape in 0..4,
        container in 0..7usize,
        quote_all: bool,
    ) {
        let expected = table(&samples, &features, &rows);
        let in_rows = wide("sample", &samples, &features, &rows);
        let (cells, toml) = match shape {
            0 => (in_rows, ""),
            1 => (wide("", &samples, &features, &rows), ""),
            2 => (transposed(&wide("feature", &samples, &features, &rows)), "samples_in = 'columns'"),
            _ => (long(&in_rows), ""),
        };
        let bytes = match container {
            0..4 => delimited(&cells, b"\t,; "[container], quote_all),
            4 => xlsx(&[("S", cells)]),
            5 => parquet(&cells, Compression::SNAPPY, None),
            _ => gzip(tsv(&expected)),
        };
        let toml = if container == 6 { "" } else { toml };
        prop_assert_eq!(try_counts(bytes, toml).unwrap().0, expected);
    }

    #[test]
    fn any_counts_read_back_from_other_fields_layouts_or_are_refused(
        (_, _, rows) in dense_tables(),
        layout in 0..OTHER_LAYOUTS,
    ) {
        let text = other_layout(layout, &rows);
        let expected = rows.iter().zip(1..).flat_map(|(row, j)| row.iter().zip(1..).map(move |(&n, v)| (j, v, n)));
        let expected: Vec<(usize, usize, u32)> = expected.filter(|cell| cell.2 > 0).collect();
        let Ok((table, _)) = try_counts(&text, "") else {
            // Only an unknown annotation, or a list of no cells, is a reason.
            prop_assert!(layout == 7 || expected.is_empty(), "{text}");
            return Ok(());
        };
        // Without a cell, only the lines' own numbers are left, and nothing tells them from counts.
        prop_assume!(!expected.is_empty() || layout > 4);
        let number = |name: &String| name.trim_start_matches("sample").parse::<usize>().unwrap();
        let mut found = Vec::new();
        for (j, sample) in table.samples().iter().enumerate() {
            let (features, counts) = table.row(j);
            let feature = |v: u32| number(&table.features()[v as usize]) + usize::from(layout == 3);
            found.extend(features.iter().zip(counts).map(|(&v, &n)| (number(sample), feature(v), n)));
        }
        found.sort_unstable();
        prop_assert!(found == expected, "{text}");
    }

    #[test]
    fn any_matrix_reads_back_without_labels((_, _, rows) in dense_tables()) {
        let (height, width) = (rows.len(), rows[0].len());
        let numbered = |noun, len| (1..=len).map(|n| format!("{noun}{n}")).collect::<Vec<_>>();
        let expected = table(&numbered("sample", height), &numbered("feature", width), &rows);

        let header = format!("'descr': '<u4', 'fortran_order': False, 'shape': ({height}, {width})");
        let data: Vec<_> = rows.concat().into_iter().flat_map(u32::to_le_bytes).collect();
        prop_assert_eq!(&counts(npy(&header, &data)), &expected);

        let mut text = format!("%%MatrixMarket matrix coordinate integer general\n{height} {width} {}\n", height * width);
        for (cell, count) in rows.concat().iter().enumerate().rev() {
            text += &format!("{} {} {count}\n", cell / width + 1, cell % width + 1);
        }
        prop_assert_eq!(counts(text), expected);
    }

    #[test]
    fn a_damaged_file_is_handled(
        mut bytes in select(valid_files()),
        edits in vec(any::<(Index, u8)>(), 0..4),
        cut in proptest::option::weighted(0.2, any::<Index>()),
    ) {
        for (index, byte) in edits {
            *index.get_mut(&mut bytes) = byte;
        }
        bytes.truncate(cut.map_or(bytes.len(), |index| index.index(bytes.len())));
        assert_orderly(&bytes, "");
    }

    #[test]
    fn any_bytes_are_handled(bytes in vec(any::<u8>(), 0..200)) {
        assert_orderly(&bytes, "");
    }

    #[test]
    fn any_jumble_of_table_parts_is_handled(
        text in "((sample|count|total|A\\[C>A\\]A|C>T|ACG|DEL|é|NA|#|\"|[0-9]|1\\.5|)[,,,\t \n\n]){0,24}",
    ) {
        assert_orderly(text.as_bytes(), "");
    }
}
