use super::*;
use crate::sample::RowKind;

#[test]
fn a_fasta_reads_the_same_however_it_is_written() {
    let expected = ["a ACGT-C", "b .CG.AC", "a ACGTA."];
    for text in [
        ">a\nACGT-C\n>b\n-CGRAC\n>a\nACGTA-\n",
        "\n; a comment\n> a the first\r\nacg\r\nu.c\r\n\r\n>b\tx\r\n~CG?AC\r\n>a\r\nACGTAN",
        ">a\r1 ACG T-C \r>b\rNCGXAC\r>a\rACGTA-\r\x1a",
    ] {
        let sample = loaded(text, "");
        assert_eq!((rows(&sample), sample.contigs[0].kind), (expected.map(String::from).into(), RowKind::Genomes));
    }
}

#[test]
fn gaps_can_be_missing_data() {
    assert_eq!(rows(&loaded(">a\nAC--GT\n", "--gaps missing")), ["a AC..GT"]);
}

#[test]
fn short_rows_are_reads_unless_the_user_knows_better() {
    let kind = |flags| loaded(">a\nACG---\n>b\n---TAC\n", flags).contigs[0].kind;
    assert_eq!((kind(""), kind("--rows genomes")), (RowKind::Reads, RowKind::Genomes));
}

#[test]
fn sequences_without_bases_are_listed() {
    let sample = loaded(">a\n>b\nACGT\n>c\nNN--\n", "");
    assert_eq!(filtered(&sample), ["a: nothing observed", "c: nothing observed"]);
}

#[test]
fn unaligned_sequences_are_refused_or_warned_of() {
    assert_refused(">a\nACGT\n>b\nACG\n", "", &["line 3", "b has 3", "--reference"]);
    let text: String = (0..20).map(|seed| format!(">s{seed}\n{}\n", random_bases(100, seed))).collect();
    assert!(loaded(text, "").warnings[0].contains("--reference"));
}

#[test]
fn files_joined_without_a_line_end_are_refused() {
    assert_refused(">a\nACGT>b\nACGT\n", "", &["line 1", "'>'"]);
}

#[test]
fn proteins_are_categories() {
    let sample = loaded(">a\nMKLE-F\n>b\n-KXEQF\n", "");
    assert_eq!((rows(&sample), sample.contigs[0].kind), (vec!["a MKLE-F".into(), "b .K.EQF".into()], RowKind::Table));
}

#[test]
fn a_random_alignment_comes_back_as_written() {
    for seed in 0..50 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let (width, wrap) = (rng.random_range(1..90), rng.random_range(1..70));
        let mut row = |_| (0..width).map(|_| b"AAAACGTN"[rng.random_range(0..8)]).chain(*b"A").collect::<Vec<_>>();
        let written: Vec<_> = (0..8).map(&mut row).collect();
        let text: Vec<_> = written
            .iter()
            .map(|row| [b">r\n", &row.chunks(wrap).collect::<Vec<_>>().join(&b'\n')[..]].concat())
            .collect();
        let expected: Vec<_> = written.iter().map(|row| String::from_utf8_lossy(row).replace('N', ".")).collect();
        assert_eq!(loaded(text.join(&b'\n'), "").contigs[0].spelled(), expected, "seed {seed}");
    }
}

#[test]
fn only_like_files_are_pooled() {
    let reads = sam("@SQ SN:c LN:2\nr 0 c 1 2M AC");
    let folder =
        Folder::with(&[("a", b">a\nAC"), ("b", b">b\nAT"), ("reads", reads.as_bytes()), ("more", reads.as_bytes())]);
    assert_eq!(rows(&folder.load("a b")), ["a AC", "b AT"]);
    assert_eq!(rows(&folder.load("reads more")), ["r AC", "r AC"]);
    folder.assert_refuses("reads a", &["--reference"]);
    folder.assert_refuses("a a", &["twice"]);
}

#[test]
fn files_joined_end_to_end_may_each_have_a_byte_order_mark() {
    assert_eq!(rows(&loaded("\u{feff}>a\nACGT\n\u{feff}>b\nACGA\n", "")), ["a ACGT", "b ACGA"]);
}
