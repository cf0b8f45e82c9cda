use super::*;
use crate::sample::RowKind;

fn on_ten(records: &str) -> String {
    sam(&format!("@SQ SN:c LN:10\n{}", records.trim()))
}

#[test]
fn every_cigar_operation_is_followed() {
    let text = on_ten(
        "a 0 c 1 1H2S2=1X1P1I1D1M2N2M1S TTACGTCGAT
         b 0 c 2 1I1D2M1D1I CGTA
         c 0 c 9 4M ACGT
         d 0 c 4 1M1I1P1I0D2M TGGnu",
    );
    let sample = loaded(text, "");
    assert_eq!(rows(&sample), ["a ACGt-C..GA.", "b ..GT......", "d ...Tgg.T....", "c ........AC"]);
    assert!(sample.notes[0].contains("end were dropped from 1 alignment"));
}

#[test]
fn sam_bam_and_cram_give_the_same_rows() {
    for seed in 0..5 {
        let bases = random_bases(200, seed);
        let (text, reference) = (random_sam(&bases, 60, seed), format!(">c\n{bases}"));
        let (bam, cram) = (as_bam(&text), as_cram(&text, &bases));
        let folder = Folder::with(&[("s", text.as_bytes()), ("b", &bam), ("c", &cram), ("r", reference.as_bytes())]);
        let expected = folder.load("s");
        assert_eq!((expected.contigs[0].rows.len(), expected.contigs[0].kind), (60, RowKind::Reads));
        for line in ["b", "c -r r"] {
            let sample = folder.load(line);
            assert_eq!((rows(&sample), qualities(&sample)), (rows(&expected), qualities(&expected)));
        }
    }
}

#[test]
fn cram_needs_the_reference_that_it_was_made_with() {
    let bases = random_bases(200, 1);
    let (cram, other) = (as_cram(&random_sam(&bases, 5, 1), &bases), format!(">c\n{}", random_bases(200, 2)));
    let folder = Folder::with(&[("reads", &cram), ("other", other.as_bytes())]);
    folder.assert_refuses("reads", &["reads", "--reference"]);
    folder.assert_refuses("reads -r other", &["differ from those"]);
}

#[test]
fn every_read_is_a_row_or_is_listed_once() {
    let text = on_ten(
        "kept 65 c 1 2M AC
         kept 133 * 0 * AC
         kept 256 c 5 2M AC
         kept 2113 c 8 2H2M GG
         lost 77 * 0 * AC
         lost 141 * 0 * AC
         twin 1024 c 1 2M AC
         poor 512 c 1 2M AC
         void 0 c 1 2M NN
         away 0 x 1 2M AC",
    );
    let sample = loaded(&text, "");
    assert_eq!(rows(&sample), ["kept AC.....GG."]);
    let expected = ["poor: failed quality checks", "twin: duplicate", "void: nothing observed"];
    assert_eq!(
        filtered(&sample),
        [&expected[..], &["away: on a contig that the header lacks", "lost: unmapped"]].concat()
    );
    assert_eq!(rows(&loaded(&text, "--keep-duplicates")).len(), 2);
    assert!(loaded(&text, "--min-mapping-quality 31").warnings[0].contains("--min-mapping-quality"));
}

#[test]
fn pairs_that_share_a_name_are_told_apart_by_position() {
    let line = |flag, at, other, bases| format!("r/{}\t{flag}\tc\t{at}\t9\t2M\t=\t{other}\t0\t{bases}\t*\n", flag / 64);
    let records = [line(65, 1, 9, "AA"), line(65, 3, 6, "CC"), line(129, 6, 3, "GG"), line(129, 9, 1, "TT")];
    assert_eq!(rows(&loaded(on_ten("") + &records.concat(), "")), ["r AA......TT", "r ..CC.GG..."]);
}

#[test]
fn poor_bases_are_unobserved_on_request() {
    let text = on_ten("r 0 c 1 4M ACGT I+II");
    assert_eq!(qualities(&loaded(&text, "")), [[40, 10, 40, 40]]);
    assert_eq!(rows(&loaded(&text, "--min-base-quality 11")), ["r A.GT......"]);
}

#[test]
fn the_reference_must_match_the_header() {
    let text = on_ten("r 0 c 2 3M =T=");
    let files: [(_, &[u8]); 4] = [
        ("reads", text.as_bytes()),
        ("good", b">x\nAA\n>c one\nacgua\ncgtac"),
        ("short", b">c\nACGT"),
        ("other", b">d\nACGT"),
    ];
    let folder = Folder::with(&files);
    assert_eq!(rows(&folder.load("reads -r good")), ["r .CTT......"]);
    folder.assert_refuses("reads", &["line 2", "--reference"]);
    folder.assert_refuses("reads -r short", &["10 bases", "but 4"]);
    folder.assert_refuses("reads -r other", &["aligned to c", "only d"]);
}

#[test]
fn a_broken_record_is_named() {
    for (record, said) in [
        ("r 0 c 1 3M AC", "3 bases"),
        ("r 0 c x 2M AC", "POS"),
        ("r 0 c 1 2Q AC", "CIGAR"),
        ("r 0 c 1 2M AC I", "1 qualities"),
        ("r 0 c", "truncated"),
    ] {
        assert_refused(on_ten(record), "", &["input, line 2", said]);
    }
    assert_refused(sam("r 0 c 1 2M AC"), "", &["@SQ", "--reference"]);
}

#[test]
fn no_reads_is_a_result_with_a_warning() {
    let sample = loaded(as_bam(&on_ten("")), "");
    assert!(sample.contigs.is_empty() && sample.warnings[0].contains("no reads"));
}

#[test]
fn a_vast_contig_is_read_where_it_is_covered_or_refused() {
    let near = sam("@SQ SN:c LN:2147483647\nr 0 c 2000000001 2M AC");
    assert_eq!(rows(&loaded(&near, "")), ["r AC"]);
    let apart = near + &sam("s 0 c 1 2M GT");
    assert_refused(&apart, "", &["line 3", "--region"]);
    assert_eq!(rows(&loaded(&apart, "--region c:1-3")), ["s GT."]);
}

#[test]
fn assemblies_are_genomes() {
    let kind = |program: &str| loaded(on_ten(&format!("{program}\nr 0 c 1 2M AC")), "").contigs[0].kind;
    assert_eq!((kind("@PG ID:m CL:-xasm20"), kind("@PG ID:m CL:-xsr")), (RowKind::Genomes, RowKind::Reads));
}

#[test]
fn a_region_gives_the_same_rows_however_it_is_reached() {
    let bases = random_bases(40_000, 3);
    let (text, reference) = (random_sam(&bases, 6000, 3), format!(">c\n{bases}"));
    let folder =
        Folder::with(&[("a.bam", &as_bam(&text)), ("a.cram", &as_cram(&text, &bases)), ("r", reference.as_bytes())]);
    let expected = folder.load("a.bam").restricted("c:36001-36300").unwrap();
    let plain = folder.load("a.bam --region c:36001-36300");
    assert_eq!((rows(&plain), qualities(&plain)), (rows(&expected), qualities(&expected)));
    assert_eq!(rows(&plain).len() + filtered(&plain).len(), 6000);

    let bam::Index::Bai(index) = bam::fs::index(folder.path("a.bam")).unwrap() else {
        panic!("a short contig has a BAI")
    };
    bam::bai::fs::write(folder.path("a.bam.bai"), &index).unwrap();
    cram::crai::fs::write(folder.path("a.crai"), &cram::fs::index(folder.path("a.cram")).unwrap()).unwrap();
    for file in ["a.bam", "a.cram"] {
        let indexed = folder.load(&format!("{file} -r r --region c:36001-36300"));
        assert_eq!(rows(&indexed), rows(&expected));
        assert!(indexed.notes[0].contains("index") && filtered(&indexed).len() < 2000, "{file}");
        assert_eq!(indexed.sources[0].checksum, fingerprint(&folder.path(file), &()).unwrap().checksum);
    }
}

#[test]
fn a_walk_meets_every_record_with_its_tags() {
    let text = on_ten("r 4 * 0 * AC") + "s/1\t65\tc\t1\t9\t2M\t*\t0\t0\tAC\tII\tNM:i:1\n";
    for content in [text.clone().into_bytes(), as_bam(&text)] {
        let (mut met, folder) = (Vec::new(), Folder::with(&[("reads", &content)]));
        let walked = walk(&folder.path("reads"), None, &(), |item| {
            met.push(match item {
                Item::Header(header) => format!("{:?}", header.contigs),
                Item::Record(record) => format!("{} {}", record.row_name(), record.original()?.data().iter().count()),
            });
            Ok::<_, Error>(())
        });
        assert_eq!((walked, met.join(", ").as_str()), (Ok(()), r#"[("c", 10)], r 0, s 1"#));
    }
}
