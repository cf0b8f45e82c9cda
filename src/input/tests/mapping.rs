use super::*;
use crate::sample::{RowKind, Strand};

fn reversed(bases: &str) -> String {
    bases.chars().rev().map(|base| char::from(b"TGCA"["ACGT".find(base).unwrap()])).collect()
}

fn fastq(header: &str, bases: &str, quality: &str) -> String {
    format!("@{header}\n{bases}\n+\n{}\n", quality.repeat(bases.len()))
}

fn beside_reference(bases: &str, files: &[(&str, &str)]) -> Folder {
    let reference = format!(">c\n{bases}\n");
    let files: Vec<_> =
        files.iter().chain(&[("ref", reference.as_str())]).map(|&(name, text)| (name, text.as_bytes())).collect();
    Folder::with(&files)
}

#[test]
fn mates_are_joined_however_they_are_named() {
    let bases = random_bases(300, 1);
    let expected = format!("{}{}{}", &bases[..100], ".".repeat(100), &bases[200..]);
    for (name, first, second) in
        [("p", "p/1", "p/2"), ("p", "p", "p"), ("p", "p 1:N:0:1", "p 2:N:0:1"), ("SRR1.9", "SRR1.9.1 x", "SRR1.9.2 x")]
    {
        let (first, second) = (fastq(first, &bases[..100], "I"), fastq(second, &reversed(&bases[200..]), "5"));
        let folder = beside_reference(&bases, &[("1", &first), ("2", &second), ("both", &(first.clone() + &second))]);
        for line in ["1 2 -r ref", "both -r ref"] {
            let sample = folder.load(line);
            assert_eq!(rows(&sample), [format!("{name} {expected}")]);
            assert_eq!(qualities(&sample), [[[40; 100], [20; 100]].concat()]);
            assert_eq!(sample.contigs[0].rows.get(0).segments[1].strand, Strand::Reverse);
        }
        folder.assert_refuses("1 2", &["--reference"]);
    }
}

#[test]
fn fastq_may_be_wrapped_old_foreign_or_cut() {
    let bases = random_bases(100, 2);
    let wrapped = format!("@r\n{}\n{}\n+r\n{}\n{}\n", &bases[..60], &bases[60..], "@".repeat(60), "@".repeat(40));
    let (old, foreign) = (fastq("r", &bases, "h"), wrapped.clone() + &fastq("x", &random_bases(100, 3), "I"));
    let folder = beside_reference(&bases, &[("old", &old), ("foreign", &foreign), ("cut", &old[..150])]);
    assert_eq!(qualities(&folder.load("old -r ref")), [[40; 100]]);
    let sample = folder.load("foreign -r ref");
    assert_eq!((rows(&sample), filtered(&sample)), (vec![format!("r {bases}")], vec!["x: unmapped".into()]));
    folder.assert_refuses("cut -r ref", &["line 4", "truncated"]);
}

#[test]
fn unaligned_bam_is_mapped() {
    let bases = random_bases(100, 4);
    let folder = beside_reference(&bases, &[]);
    std::fs::write(folder.path("reads"), as_bam(&sam(&format!("@HD VN:1.6\nr 4 * 0 * {bases}")))).unwrap();
    assert_eq!(rows(&folder.load("reads -r ref")), [format!("r {bases}")]);
    assert!(folder.load("reads").warnings[0].contains("--reference"));
}

#[test]
fn genomes_are_aligned_through_indels_and_runs_of_n() {
    let bases = random_bases(1000, 5) + "CAAAAAAT" + &random_bases(4000, 6);
    let shifted = format!("{}{}G", &bases[..1003], &bases[1004..]);
    let masked = format!("{}{}{}", &bases[..2000], "N".repeat(900), &bases[2900..4800]);
    let text = format!(">g\n{bases}\n>g\n{shifted}\n>masked\n{masked}\n>reverse\n{}\n", reversed(&bases[50..]));
    let sample = beside_reference(&bases, &[("genomes", &text)]).load("genomes -r ref");
    let expected = [
        format!("g {bases}"),
        format!("g {}-{}", &bases[..1001], &bases[1002..]),
        format!("masked {}{}", masked.replace('N', "."), ".".repeat(208)),
        format!("reverse {}{}", ".".repeat(50), &bases[50..]),
    ];
    assert_eq!((rows(&sample), sample.contigs[0].kind), (expected.into(), RowKind::Genomes));
}

#[test]
fn an_alignment_as_wide_as_its_reference_is_kept() {
    let sample = beside_reference("ACGTACGT", &[("rows", ">a\n-CGTTCGT\n>b\nACG--CGT\n")]).load("rows -r ref");
    assert_eq!((rows(&sample), sample.contigs[0].name.as_str()), (vec!["a .CGTTCGT".into(), "b ACG--CGT".into()], "c"));
}

#[test]
fn a_gapped_row_that_is_out_of_step_is_aligned_anew() {
    let bases = random_bases(1000, 7);
    let sample = beside_reference(&bases, &[("rows", &format!(">a\n---{}\n", &bases[..997]))]).load("rows -r ref");
    assert_eq!(rows(&sample), [format!("a {}...", &bases[..997])]);
}

#[test]
fn two_files_are_mates_only_if_their_reads_face_each_other() {
    let bases = random_bases(400, 8);
    let file = |suffix: &str, read: &str| {
        (0..50).map(|index| fastq(&format!("r{index}{suffix}"), read, "I")).collect::<String>()
    };
    let (left, right) = (&bases[..100], &bases[300..]);
    let files =
        [("a", file("", left)), ("b", file("", right)), ("1", file("_1", left)), ("2", file("_2", &reversed(right)))];
    let folder = beside_reference(&bases, &files.each_ref().map(|(name, text)| (*name, text.as_str())));
    folder.assert_refuses("a b -r ref", &["no mates", "cat"]);
    assert_eq!(rows(&folder.load("1 2 -r ref")).len(), 50);
}
