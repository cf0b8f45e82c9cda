use super::*;
use crate::sample::{Alphabet, RowKind};

fn column_names(sample: &Sample) -> Vec<String> {
    let contig = &sample.contigs[0];
    contig.region.positions().map(|position| contig.alphabet.position_label(position)).collect()
}

#[test]
fn a_matrix_reads_the_same_however_it_is_saved() {
    for text in [
        "read,10,20,30\nx,A,C,\ny,,T,G\nz,A,C,G\n",
        "read;10;20;30\r\nx;a;c;-\r\ny;?;u;g\r\nz;a;c;g",
        "read\t10\t20\t30\rx\tA\tC\tNA\ry\tN\tT\tG\rz\tA\tC\tG\r",
        "Patient 7, day 3\n\n\"read\",\"10\",\"20\",\"30\"\n\"x\", \"A\" , C,\n\n,,,\ny,.,T,G\nz,A,C,G\n",
        "Exported today,,,\n,,,\nread,10,20,30,\nx,A,C,,\ny,n/a,T,G,\nz,A,C,G,\n",
        "sep=;\n# a comment\n;10;20;30\nx;A;C;\ny;;T;G\nz;A;C;G\n",
        ",read,10,20,30\n,x,A,C,\n,y,,T,G\n,z,A,C,G\n",
        "\"10\" \"20\" \"30\"\n\"x\" \"A\"  \"C\" NA\n\"y\" NA \"T\" \"G\"\n\"z\" \"A\" \"C\" \"G\"\n",
        "read|10|20|30\nx|A|C|R\ny||T|G\nz|A|C|G\n",
        "read,10,20,30\nx,A,C,<NA>\ny,<NA>,T,G\nz,A,C,G\n",
    ] {
        let sample = loaded(text, "");
        assert_eq!(rows(&sample), ["x AC.", "y .TG", "z ACG"], "{text}");
        assert_eq!(
            (column_names(&sample), sample.warnings),
            (["10", "20", "30"].map(String::from).into(), vec![]),
            "{text}"
        );
    }
}

#[test]
fn header_and_names_are_each_optional() {
    assert_eq!(rows(&loaded(",C,T\nA,,G\n", "")), ["row_1 .CT", "row_2 A.G"]);
    assert_eq!(rows(&loaded("x,C,T\ny,,G\n", "")), ["x CT", "y .G"]);
    assert_eq!(rows(&loaded("5,6\nC,T\nA,G\n", "")), ["row_1 CT", "row_2 AG"]);
}

const PETS: &str = "animal,legs,tame,kind\ncat,4,y,fur\nhen,2,y,bird\nfox,4,n,fur\nant,10,?,other\n";

#[test]
fn other_categories_keep_their_names_and_values() {
    let sample = loaded(PETS, "");
    assert_eq!(rows(&sample), ["cat 4yfur", "hen 2ybird", "fox 4nfur", "ant 10.other"]);
    let Alphabet::Categories { columns } = &sample.contigs[0].alphabet else { panic!("y and n are not nucleotides") };
    assert_eq!((columns[0].values.join(" ").as_str(), sample.contigs[0].kind), ("2 4 10", RowKind::Table));
    assert!(sample.notes[0].contains("4 rows and 3 columns of categories between commas, with a header"));
}

#[test]
fn options_overrule_each_guess() {
    let first = |text: &str, flags: &str| rows(&loaded(text, flags)).remove(0);
    assert_eq!(first(PETS, "--header no"), "animal legstamekind");
    assert_eq!(first(PETS, "--row-names no"), "row_1 cat4yfur");
    assert_eq!(first(PETS, "--ignore-columns kind,2"), "cat y");
    assert_eq!(first(PETS, "--missing fur"), "cat 4y.");
    assert_eq!(first(PETS, "--skip-lines 2 --header no --row-names yes"), "hen 2ybird");
    assert_eq!(first("a;b,c\nd;e,c\n", "--separator comma --header no --row-names yes"), "a;b C");
    assert_eq!(first("A,N\nA,N\nG,T\n", "--cells categories"), "row_1 AN");
    assert_refused(PETS, "--ignore-columns wings", &["wings", "animal, legs"]);
}

#[test]
fn doubtful_tables_get_a_message() {
    let matrix = "read,1,2,3\n\nx,A,C,G\ny,A,C,T\nz,A,C,T\n";
    assert_refused(format!("{matrix}w,A,C,T,A\n"), "", &["line 6", "5 cells"]);
    assert_refused(format!("{matrix}w,A,ins,T\n"), "", &["line 6", "'ins'", "--missing"]);
    assert_refused(format!("{matrix}w,\"A,C,T\nv,A,C,T\n"), "", &["line 6", "quote"]);
    assert!(loaded(format!("{matrix}w,A\n"), "").warnings[0].contains("line 6"));
    let measured: String = (0..300).map(|row| format!("a,b,{row}\n")).collect();
    assert_refused(&measured, "", &["column 3", "254", "--ignore-columns"]);
    assert_eq!(rows(&loaded(&measured, "--ignore-columns 3")).len(), 300);
}

#[test]
fn a_tensqr_matrix_is_placed_by_its_companions() {
    let files: [(_, &[u8]); 3] =
        [("z_SNV_matrix.txt", b"1 0 \n2 4 \n"), ("z_SNV_pos.txt", b"1 3 "), ("z_Homo_seq.txt", b"3 0 3 0 0 2 ")];
    assert_eq!(rows(&Folder::with(&files[..1]).load("z_SNV_matrix.txt")), ["row_1 A.", "row_2 CT"]);
    assert_eq!(column_names(&Folder::with(&files[..2]).load("z_SNV_matrix.txt")), ["2", "4"]);
    let sample = Folder::with(&files).load("z_SNV_matrix.txt");
    let contig = &sample.contigs[0];
    assert_eq!(rows(&sample), ["row_1 .A....", "row_2 .C.T.."]);
    assert_eq!((&contig.backbone[..], contig.backbone_is_given, sample.sources.len()), (&b"GAGTNC"[..], true, 3));
    Folder::with(&[files[0], ("z_SNV_pos.txt", b"1 3 4")])
        .assert_refuses("z_SNV_matrix.txt", &["SNV_pos", "3 positions"]);
}

#[test]
fn a_random_table_comes_back_as_written() {
    const VALUES: [&str; 7] = ["red", "a,b", "say \"x\" now", "é;è", "two\nlines", "7", ""];
    for seed in 0..60 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut writer = csv::WriterBuilder::new().delimiter(b",;\t"[seed as usize % 3]).from_writer(Vec::new());
        writer.write_record(["id", "p", "q", "r", "s"]).unwrap();
        let mut expected = Vec::new();
        for row in 0..30 {
            let cells =
                ["red", "", "", ""].map(|cell| if cell.is_empty() { VALUES[rng.random_range(0..7)] } else { cell });
            writer.write_record([format!("n{row}").as_str()].into_iter().chain(cells)).unwrap();
            expected.push(format!("n{row} {}", cells.map(|cell| if cell.is_empty() { "." } else { cell }).concat()));
        }
        assert_eq!(rows(&loaded(writer.into_inner().unwrap(), "")), expected, "seed {seed}");
    }
}

#[test]
fn row_numbers_before_the_names_are_no_column() {
    for first in [0, 1] {
        let indexed: String = (PETS.lines().zip(first - 1..))
            .map(|(line, index)| if index < first { format!(",{line}\n") } else { format!("{index},{line}\n") })
            .collect();
        assert_eq!(rows(&loaded(indexed, "")), rows(&loaded(PETS, "")));
    }
}

#[test]
fn a_header_may_be_spelt_like_the_values_if_its_corner_is_empty() {
    assert_eq!(rows(&loaded(",0,1\nann,0,1\nbob,1,1\ncy,0,0\n", "")), ["ann 01", "bob 11", "cy 00"]);
}

#[test]
fn a_title_may_have_two_cells_above_a_wide_table() {
    let line = |name: &str, cell: &dyn Fn(u32) -> String| {
        format!("{name},{}\n", (1..=15).map(cell).collect::<Vec<_>>().join(","))
    };
    let table = line("read", &|column| column.to_string()) + &line("x", &|_| "G".into());
    assert_eq!(rows(&loaded(format!("Exported,2024-01-02{}\n{table}", ",".repeat(14)), "")), rows(&loaded(table, "")));
}

#[test]
fn no_break_spaces_do_no_harm_in_either_encoding() {
    for text in [&b"x,\xa0A,G\ny,C\xa0,\xa0\n"[..], "x,\u{a0}A,G\ny,C\u{a0},\u{a0}\n".as_bytes()] {
        assert_eq!(rows(&loaded(text, "")), ["x AG", "y C."]);
    }
}

#[test]
fn a_tensqr_matrix_may_have_been_saved_with_tabs() {
    let folder = Folder::with(&[("a_SNV_matrix.txt", b"1\t2\t0\t\n0\t3\t4\t\n")]);
    assert_eq!(rows(&folder.load("a_SNV_matrix.txt")), ["row_1 AC.", "row_2 .GT"]);
}

#[test]
fn a_column_of_names_or_of_two_spellings_is_warned_of() {
    assert!(loaded(PETS, "").warnings.is_empty());
    assert!(loaded(PETS.replace("n,fur", "n,Fur."), "").warnings[0].contains("both 'fur' and 'Fur.'"));
    let rows: String = (0..30).map(|row| format!("{},pet{row}\n", ["tame", "wild"][row % 2])).collect();
    assert!(loaded(format!("kind,pet\n{rows}"), "--header yes").warnings[0].contains("column pet differs"));
}
