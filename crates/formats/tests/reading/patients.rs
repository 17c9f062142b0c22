//! Tables of patients, as people save them.

use mbn_formats::Cell::{Above, Missing, Value};
use mbn_formats::{
    ColumnsFile, PatientTable, ReadOptions, Supplied, VariableKind, read_new_patients, read_patients, sign_of_patients,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const COLUMNS: &str =
    "id = 'id'\ncategorical = ['drug']\nreal = ['dose']\n[ordinal]\npain = [0, 0.5, 1]\n[censored]\ndays = 'died'";
const CLEAN: &str = "id,drug,dose,pain,days,died\na,None,1.5,0,10,1\nb,aspirin,NA,0.5,20,0\nc,NA,1250,1,NA,NA\n";

fn options(text: impl AsRef<[u8]>) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.supplied.insert("ward.csv".into(), Supplied::Bytes(text.as_ref().into()));
    options
}

fn read(text: &str, columns: Option<&str>) -> Result<(PatientTable, ColumnsFile, Vec<String>), String> {
    let columns: Option<ColumnsFile> = columns.map(|columns| toml::from_str(columns).unwrap());
    let read = read_patients("ward.csv".as_ref(), columns.as_ref(), &options(text));
    read.map(|(table, columns, findings)| (table, columns, findings.notices().into()))
        .map_err(|error| error.to_string())
}

fn refusal(text: &str, columns: &str) -> String {
    read(text, Some(columns)).unwrap_err()
}

#[test]
fn a_clean_table_has_its_cells_and_no_notice() {
    let (table, _, notices) = read(CLEAN, Some(COLUMNS)).unwrap();
    assert_eq!(
        (&table.samples[..], &table.variables[0].levels[..]),
        (&["a", "b", "c"].map(String::from)[..], &["None", "aspirin"].map(String::from)[..])
    );
    let expected = [
        [Value(0.0), Value(1.0), Missing],
        [Value(1.5), Missing, Value(1250.0)],
        [Value(0.0), Value(1.0), Value(2.0)],
        [Value(10.0), Above(20.0), Missing],
    ];
    assert_eq!((table.cells, notices), (expected.map(Vec::from).into(), Vec::new()));
}

#[test]
fn the_same_table_as_people_save_it() {
    let clean = read(CLEAN, Some(COLUMNS)).unwrap().0;
    for text in [
        "\u{feff}Ward 7, spring;;;;;\r\n\r\nID ; Drug;dose;pain;days;died\r\na; None ;1,5;0;10;TRUE\r\nb;aspirin;.;0,5;20;FALSE\r\nc;;1.250;1,0;#N/A;\r\nSource: our own records\r\n",
        "drug\tdose\tpain\tdays\tdied\tid\tnote\nNone\t1.5\t0.0\t10\tdead\ta\tsaw 3 doctors in 2 days\naspirin\tunknown\t0.5\t20\talive\tb\t\n?\t1,250\t1.0\t\t\tc\t\n",
        "\"\",\"id\",\"drug\",\"dose\",\"pain\",\"days\",\"died\"\n1,a,None,1.5,0,10,yes\n2,b,aspirin,NaN,.5,20,no\n3,c,NA,1.25e3,1,NA,NA\n",
        &format!("{CLEAN}id,drug,dose,pain,days,died\nTotal,,1251.5,,30,1\n"),
    ] {
        let table = read(text, Some(COLUMNS)).unwrap().0;
        assert_eq!((table.samples, table.cells), (clean.samples.clone(), clean.cells.clone()), "{text}");
    }
}

#[test]
fn a_fault_is_named_with_its_place() {
    for (from, to, message) in [
        ("0.5,20", "2,20", "ward.csv: line 3, column \"pain\": \"2\" is not among its levels (\"0\", \"0.5\", \"1\")"),
        ("1250", "high", "line 4, column \"dose\": \"high\" is not a number"),
        ("1250", "\"12,5\"", "line 4, column \"dose\": \"12,5\" has another decimal mark"),
        ("10,1", "10,2", "line 2, column \"died\": \"2\" is neither 1 for an event nor 0 for none"),
        ("10,1", "-10,1", "line 2, column \"days\": -10 is negative"),
        ("\nc,", "\na,", "line 4, column \"id\": \"a\" is also in line 2"),
        ("aspirin", "aspirin, daily", "line 3: it has 7 cells, but there are 6 headings"),
        (",NA,NA\n", "\n", "line 4: it has 4 cells"),
        ("dose", "dosis", "there is no column \"dose\"; the nearest heading is \"dosis\""),
    ] {
        let said = refusal(&CLEAN.replace(from, to), COLUMNS);
        assert!(said.contains(message), "{said}");
    }
    assert!(refusal("id;x\na;1,250\nb;3\n", "real = ['x']").contains("could hold a decimal mark or a thousands mark"));
    assert!(refusal(CLEAN, "real = ['dose']\ncategorical = ['dose']").contains("\"dose\" is named twice"));
    assert!(refusal(CLEAN, "categorical = ['drug']\n[levels]\ndrug = ['None']").contains("line 3, column \"drug\""));
}

#[test]
fn the_file_names_further_missing_cells_and_the_event() {
    let text = "age,sign,region,t,status\n99,+,NA,5,2\n40,-,EU,6,1\n99.0,99,NA,7,9\n";
    let columns = "real = ['age']\ncategorical = ['sign', 'region']\nmissing = [99, 9]\n[levels]\nregion = ['NA', 'EU']\n[censored]\nt = { event = 'status', value = 2 }";
    let expected = [
        [Missing, Value(40.0), Missing],
        [Value(0.0), Value(1.0), Missing],
        [Value(0.0), Value(1.0), Value(0.0)],
        [Value(5.0), Above(6.0), Above(7.0)],
    ];
    assert_eq!(read(text, Some(columns)).unwrap().0.cells, expected.map(Vec::from));
}

fn clinic() -> String {
    let row = |at: usize| {
        let (age, stage) = (if at == 7 { 999 } else { 30 + at * 7 % 45 }, ["IV", "I", "III", "II"][at % 4]);
        let (sex, answer, died) = (["F", "M"][at % 2], 1 + at % 5, at % 3 % 2);
        format!(
            "{},2020-01-{:02},{sex},{age},{stage},{answer},came in with complaint {at},{},{died},Leeds\n",
            5000 + at * at,
            1 + at % 28,
            3 * at + 1
        )
    };
    "Patient ID,visit,sex,age,stage,q1,notes,os_months,os_status,site\n".to_owned()
        + &String::from_iter((0..60).map(row))
}

#[test]
fn guesses_are_told_and_their_file_reads_the_same_table() {
    let (table, columns, notices) = read(&clinic(), None).unwrap();
    let kinds = Vec::from_iter(table.variables.iter().map(|variable| (&*variable.name, variable.kind)));
    use VariableKind::*;
    assert_eq!(
        kinds,
        [("sex", Categorical), ("age", Real), ("stage", Ordinal), ("q1", Ordinal), ("os_months", Censored)]
    );
    assert_eq!((table.id.as_deref(), table.cells[1][7]), (Some("Patient ID"), Missing));
    assert_eq!(table.variables[2].levels, ["I", "II", "III", "IV"]);
    for notice in [
        "these columns were left out as dates: \"visit\"",
        "these columns were left out as free text: \"notes\"",
        "warning: in \"age\", these were taken as missing: \"999\"",
    ] {
        assert!(notices.iter().any(|own| own == notice), "{notices:?}");
    }
    let (again, _, notices) = read(&clinic(), Some(&columns.to_string())).unwrap();
    assert_eq!((again, notices), (table, Vec::new()));
}

/// A table of 60 rows, in which each column repeats its cells.
fn cycled(separator: &str, columns: &[(&str, &str)]) -> String {
    let cell = |cells: &str, row: usize| {
        cells.split('|').cycle().nth(row).unwrap().replace('#', &(row * row + 10).to_string())
    };
    let row = |row: usize| Vec::from_iter(columns.iter().map(|column| cell(column.1, row))).join(separator) + "\n";
    Vec::from_iter(columns.iter().map(|column| column.0)).join(separator) + "\n" + &String::from_iter((0..60).map(row))
}

#[test]
fn another_column_never_makes_a_decimal_point_group_thousands_without_a_word() {
    let columns = |bmi| [("creatinine", "2.171|1.061"), ("bmi", bmi)];
    let creatinine = |text: &str| read(text, Some("real = ['creatinine']")).map(|read| (read.0.cells[0][0], read.2));
    assert_eq!(creatinine(&cycled(",", &columns("\"25,1\""))).unwrap().0, Value(2.171));
    assert!(creatinine(&cycled("\t", &columns("25,1"))).unwrap_err().contains("could hold a decimal mark"));
    let (cell, notices) = creatinine(&cycled(";", &columns("25,1"))).unwrap();
    assert!(cell == Value(2171.0) && notices.iter().any(|notice| notice.contains("was read as 2171")));
}

#[test]
fn a_time_gets_an_event_only_if_that_is_clearly_its_own() {
    for (time, others, event) in [
        ("time", &[("died", "0|1"), ("smoking_status", "1|0|0")][..], Some("died")),
        ("dfs_months", &[("dfs_status", "0:DiseaseFree|1:Recurred"), ("os_status", "0|1")], Some("dfs_status")),
        ("time", &[("smoking_status", "0|1"), ("censored", "0|1")], None),
        ("time", &[("relapse", "0|1"), ("status", "1|2")], None),
        ("os_months", &[("pfs_status", "0|1"), ("os_status", "0|1|2")], None),
    ] {
        let (table, _, notices) = read(&cycled(",", &[&[(time, "#")], others].concat()), None).unwrap();
        assert_eq!(table.variables[0].event.as_ref().map(|event| &*event.column), event, "{others:?}");
        assert_eq!(notices.iter().any(|notice| notice.contains("its censoring is ignored")), event.is_none());
    }
}

#[test]
fn codes_limits_and_signs_are_told_from_values() {
    for (cells, levels) in [
        ("0|1|2|3|9", "0 1 2 3"),
        ("1|2|3|4|77|99", "1 2 3 4"),
        ("-3|-1|0|1|2", "0 1 2"),
        ("-1|0|1|2", "-1 0 1 2"),
        ("94|95|96|98|99", "94 95 96 98 99"),
        ("2+|-|1+|3+", "- 1+ 2+ 3+"),
        ("5|none|10|20", "none 5 10 20"),
    ] {
        assert_eq!(
            read(&cycled(",", &[("id", "p#"), ("x", cells)]), None).unwrap().0.variables[0].levels.join(" "),
            levels
        );
    }
    let (table, _, notices) = read(&cycled(",", &[("id", "p#"), ("crp", "<5|#")]), None).unwrap();
    assert!(table.cells[0][0] == Value(5.0) && notices.iter().any(|notice| notice.contains("30 cells such as \"<5\"")));
}

#[test]
fn labels_summaries_and_repeated_visits_are_not_taken_for_patients() {
    let text =
        cycled(",", &[("id", "p#"), ("age", "#"), ("sex", "1|2")]).replacen('\n', "\nPatient,Age (years),Sex\n", 1);
    assert_eq!(read(&(text + "Mean,50,1.5\nStd. Deviation,9,0.5\n"), None).unwrap().0.samples.len(), 60);
    let notices = read(&cycled(",", &[("subject", "1|2|3|4|5|6|7|8|9|10|11|12"), ("age", "#")]), None).unwrap().2;
    assert!(notices.iter().any(|notice| notice.contains("\"subject\" repeats")), "{notices:?}");
}

#[test]
fn new_patients_may_lack_columns_and_bring_a_new_category() {
    let variables = read(CLEAN, Some(COLUMNS)).unwrap().0.variables;
    let read = |text: &str| read_new_patients("ward.csv".as_ref(), Some("id"), &variables, &options(text));
    let (table, findings) = read("pain,id,drug\n1,x,statin\n0,y,aspirin\n").unwrap();
    assert_eq!(
        table.cells,
        [[Missing, Value(1.0)], [Missing; 2], [Value(2.0), Value(0.0)], [Missing; 2]].map(Vec::from)
    );
    assert!(findings.notices()[0].contains("line 2, column \"drug\": no fitted patient had \"statin\""));
    assert!(read("id,pain\nx,7\n").unwrap_err().to_string().contains("is not among its levels"));
    assert_eq!(read("id,days\nx,7\n").unwrap().0.cells[3], [Above(7.0)]);
    assert!(read("id,height\nx,7\n").unwrap_err().to_string().contains("none of the fitted columns"));
}

#[test]
fn patients_are_told_from_counts() {
    let table = |heading: &str, cell: fn(usize, usize) -> usize| {
        let row = |row: usize| {
            format!("s{row}{}\n", String::from_iter((0..4).map(|column| format!(",{}", cell(row, column)))))
        };
        format!("sample,{heading}\n{}", String::from_iter((0..40).map(row)))
    };
    let looks_so =
        |text: &str, reads_as_counts| sign_of_patients("ward.csv".as_ref(), &options(text), reads_as_counts).is_some();
    assert!(looks_so(CLEAN, false) && looks_so(&clinic(), false));
    assert!(looks_so(&table("a,b,c,d", |row, column| 1 + (row + column) % 5), true));
    assert!(looks_so(&table("age,sex,c,d", |row, column| if column == 0 { 30 + row } else { row % 2 }), true));
    assert!(!looks_so(&table("age,sex,c,d", |row, column| (row + column) % 5), true));
    assert!(!looks_so(&table("a,b,c,d", |row, column| (row + column) % 3).replace("s7,1", "s7,NA"), false));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_text_is_refused_or_gives_a_whole_table_that_its_guesses_give_again(
        rows in prop::collection::vec(prop::collection::vec("(|NA|id|time|event|[0-9]{1,3}|[01]|-?[0-9][.,][0-9]{1,3}|[a-cIV\"é<+ -]{1,3})", 3), 1..25),
    ) {
        let text = String::from_iter(rows.iter().map(|row| row.join(";") + "\n"));
        if let Ok((table, columns, _)) = read(&text, None) {
            prop_assert!(table.cells.iter().all(|cells| cells.len() == table.samples.len()));
            prop_assert_eq!(read(&text, Some(&columns.to_string())).map(|read| read.0), Ok(table));
        }
    }
}
