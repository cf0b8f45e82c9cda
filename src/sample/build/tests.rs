use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng, seq::SliceRandom};

use super::*;
use crate::sample::{Change, DELETED, NO_BASE, Row, Sample};

impl Contig {
    /// Each row over the region: `.` is unobserved, `-` deleted, and lower case inserted.
    pub fn spelled(&self) -> Vec<String> {
        let spell = |row: Row<'_>| {
            let letters = self.region.positions().flat_map(|position| {
                let inserted = row.insertion_after(position).map(|index| &self.insertions[index as usize]);
                let cell = self.cell(row, position).map_or(".".into(), |cell| self.alphabet.cell_label(position, cell));
                [cell, inserted.map(|bases| String::from_utf8(bases.to_ascii_lowercase()).unwrap()).unwrap_or_default()]
            });
            letters.collect()
        };
        self.rows.iter().map(spell).collect()
    }

    /// Checks what the types promise.
    pub fn assert_sound(&self) {
        assert_eq!(self.backbone.len(), self.region.len());
        for row in self.rows.iter() {
            assert!(!row.segments.is_empty());
            assert!(row.segments.iter().all(|s| !s.span.is_empty() && s.span.intersection(self.region) == s.span));
            assert!(row.segments.iter().all(|s| s.span.intersection(s.read) == s.span));
            assert!(row.segments.is_sorted_by(|a, b| a.span.end <= b.span.start));
            assert!(row.qualities.is_empty() || row.qualities.len() == row.observed());
            assert!(row.edits.is_sorted_by(|a, b| a < b), "{row:?}");
            let replacing = row.edits.iter().filter(|edit| !matches!(edit.change, Change::Insertion(_)));
            assert!(replacing.is_sorted_by(|a, b| a.span().end <= b.position), "{row:?}");
            for edit in row.edits {
                assert!(edit.span().positions().all(|position| row.segment_at(position).is_some()), "{row:?}");
                assert_ne!(edit.change, Change::Substitution(self.backbone_at(edit.position)));
                assert!(!matches!(edit.change, Change::Insertion(index) if index as usize >= self.insertions.len()));
            }
        }
    }
}

/// A read spelled as by [`Contig::spelled`], with one quality for all its bases.
#[derive(Clone, Debug)]
struct Read(String, u8, String, u8);

fn read(name: &str, mate: u8, spelling: &str, quality: u8) -> Read {
    Read(name.into(), mate, spelling.into(), quality)
}

fn build(reads: &[Read], reference: Option<&str>) -> Contig {
    let width = |Read(_, _, spelling, _): &Read| spelling.bytes().filter(|letter| !letter.is_ascii_lowercase()).count();
    let length = reads.iter().map(width).max().unwrap() as u32;
    let mut builder = ContigBuilder::new("c", length, Alphabet::Nucleotides { column_names: None });
    for Read(name, number, spelling, quality) in reads {
        let step = |letter: u8| match letter {
            b'.' => Step::Skipped,
            b'-' => Step::Deleted,
            b'a'..=b'z' => Step::Inserted,
            _ => Step::Aligned,
        };
        let letters = spelling.trim_matches('.').as_bytes();
        let runs = letters.chunk_by(|&a, &b| step(a)(0) == step(b)(0));
        let steps: Vec<_> = runs.map(|run| step(run[0])(run.len() as u32)).collect();
        let bases: Vec<_> = letters.iter().filter(|l| l.is_ascii_alphabetic()).map(u8::to_ascii_uppercase).collect();
        let alignment = Alignment {
            name,
            mate: Mate { number: *number, ..Mate::default() },
            strand: if *number == 2 { Strand::Reverse } else { Strand::Forward },
            start: (spelling.len() - spelling.trim_start_matches('.').len()) as u32,
            steps: &steps,
            bases: &bases,
            qualities: &vec![*quality; bases.len()],
        };
        builder.push(&alignment).unwrap();
    }
    let contig = builder.finish(Some(RowKind::Reads), reference.map(Into::into), &()).unwrap().contig;
    contig.assert_sound();
    contig
}

fn singles(spellings: &[&str]) -> Contig {
    let reads = spellings.iter().enumerate().map(|(index, spelling)| read(&index.to_string(), 0, spelling, 30));
    build(&reads.collect::<Vec<_>>(), None)
}

#[test]
fn the_backbone_is_the_commonest_base_and_never_a_deletion() {
    let contig = singles(&["TTG-A.", "ACG-C.", "AC--GN", "ACGT-."]);
    assert_eq!(contig.backbone, b"ACGTAN");
    assert_eq!(contig.spelled(), ["TTG-A.", "ACG-C.", "AC--G.", "ACGT.."]);
}

#[test]
fn the_reference_fills_only_what_no_row_covers() {
    assert_eq!(build(&[read("a", 0, ".CC...", 30)], Some("GGGGRG")).backbone, b"GCCGNG");
}

#[test]
fn an_indel_has_one_spelling_wherever_it_was_placed() {
    let plain = "GTACACACGT";
    let contig = singles(&[plain, plain, "GTACAC--GT", "GTA--CACGT", "GTACACACacGT", "GTACAcaCACGT", "GTA-CA-CGT"]);
    assert_eq!(contig.spelled()[2..6], ["GT--ACACGT", "GT--ACACGT", "GTacACACACGT", "GTacACACACGT"]);
    assert_eq!(contig.insertions, [b"AC"]);
}

#[test]
fn deletions_that_meet_become_one() {
    let contig = singles(&["GCAAAAT", "GCAAAAT", "GCA-A-T"]);
    assert_eq!(contig.rows.get(2).edits, [crate::sample::Edit { position: 2, change: Change::Deletion(2) }]);
}

#[test]
fn overlapping_mates_count_once() {
    let contig = build(&[read("p", 1, "ACGTAC..", 30), read("p", 2, "..GTTCGG", 20)], None);
    let row = contig.rows.get(0);
    assert_eq!(contig.spelled(), ["ACGTACGG"]);
    assert_eq!(row.qualities, [30, 30, 30, 30, 10, 30, 20, 20]);
    let strands: Vec<_> = row.segments.iter().map(|segment| (segment.span.start, segment.strand)).collect();
    assert_eq!(strands, [(0, Strand::Forward), (2, Strand::Both), (6, Strand::Reverse)]);
}

#[test]
fn mates_that_contradict_each_other_show_nothing() {
    let pair = |first, second| build(&[read("p", 1, first, 30), read("p", 2, second, 30)], None).spelled().remove(0);
    assert_eq!(pair("ACGTAC", "ACCTAC"), "AC.TAC");
    assert_eq!(pair("AC--AC", "ACGTAC"), "AC..AC");
    assert_eq!(pair("ACtGTAC", "ACGTAC"), "A.GTAC");
    assert_eq!(pair("AC--AC", "ACG..."), "AC--AC");
    assert_eq!(pair("ACtG-AC", "ACtG-AC"), "ACtG-AC");
}

#[test]
fn single_reads_of_one_name_stay_apart() {
    assert_eq!(build(&[read("r", 0, "AC..", 30), read("r", 0, "..GT", 30)], None).spelled(), ["AC..", "..GT"]);
}

#[test]
fn a_huge_contig_costs_only_what_is_covered() {
    let mut builder = ContigBuilder::new("c", 2_000_000_000, Alphabet::Nucleotides { column_names: None });
    let (steps, strand) = (&[Step::Aligned(2)], Strand::Forward);
    let at = |start| Alignment { name: "r", mate: Mate::default(), strand, start, steps, bases: b"AC", qualities: &[] };
    builder.push(&at(1_500_000_010)).unwrap();
    builder.push(&at(1_500_000_000)).unwrap();
    assert_eq!(builder.push(&at(5)), Err(TooLong));
    let contig = builder.finish(None, None, &()).unwrap().contig;
    assert_eq!((contig.region.start, contig.spelled()[1].as_str()), (1_500_000_000, "AC.........."));
}

/// Pairs over a short, repetitive contig, thick with every kind of edit.
fn random_pairs(rng: &mut ChaCha8Rng) -> Vec<Read> {
    let truth: Vec<_> = (0..40).map(|_| b"AAACCG"[rng.random_range(0..6)] as char).collect();
    let mut reads = Vec::new();
    for index in 0..16 {
        let (start, length) = (rng.random_range(0..20), rng.random_range(3..20));
        let letters = truth.iter().enumerate().map(|(at, base)| match rng.random_range(0..24) {
            _ if !(start..start + length).contains(&at) => ".".to_owned(),
            _ if at == start || at + 1 == start + length => base.to_string(),
            0 | 1 => "-".into(),
            2 => format!("{base}a"),
            3 => format!("{base}ca"),
            4 => "T".into(),
            5 => "N".into(),
            _ => base.to_string(),
        });
        let spelling: String = letters.collect();
        reads.push(read(&format!("p{}", index / 2), 1 + index % 2, &spelling, 20 + rng.random_range(0..2)));
    }
    reads
}

#[test]
fn rows_depend_on_neither_the_order_nor_the_reference() {
    for seed in 0..300 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut reads = random_pairs(&mut rng);
        let contig = build(&reads, None);
        reads.shuffle(&mut rng);
        let other = build(&reads, Some(&"A".repeat(40)));
        assert_eq!((contig.spelled(), contig.rows.names()), (other.spelled(), other.rows.names()), "seed {seed}");
        assert!(contig.rows.iter().zip(other.rows.iter()).all(|(a, b)| a.qualities == b.qualities), "seed {seed}");
        for position in contig.region.positions() {
            let cells: Vec<_> = contig.rows.iter().filter_map(|row| contig.cell(row, position)).collect();
            let count = |base: &u8| cells.iter().filter(|cell| *cell == base).count();
            let commonest = b"TGCA".iter().copied().max_by_key(count).filter(|_| count(&DELETED) < cells.len());
            assert_eq!(contig.backbone_at(position), commonest.unwrap_or(NO_BASE), "seed {seed}");
        }
    }
}

#[test]
fn shifting_keeps_the_sequence_of_each_read() {
    let sequence = |spelling: &str| spelling.replace(['.', '-', 'N'], "").to_uppercase();
    for seed in 0..300 {
        let reads = random_pairs(&mut ChaCha8Rng::seed_from_u64(seed));
        let spellings: Vec<_> = reads.iter().map(|read| read.2.as_str()).collect();
        let contig = singles(&spellings);
        for (name, spelled) in contig.rows.names().iter().zip(contig.spelled()) {
            assert_eq!(sequence(&spelled), sequence(spellings[name.parse::<usize>().unwrap()]), "seed {seed}");
        }
    }
}

#[test]
fn clipping_keeps_each_cell_and_accounts_for_every_row() {
    for seed in 0..100 {
        let whole = build(&random_pairs(&mut ChaCha8Rng::seed_from_u64(seed)), None);
        let sample = Sample { contigs: vec![whole.clone()], ..Sample::default() }.restricted("c:12-19").unwrap();
        let part = &sample.contigs[0];
        part.assert_sound();
        assert_eq!(part.rows.len() + sample.filtered.iter().map(|f| f.names.len()).sum::<usize>(), whole.rows.len());
        for (name, row) in part.rows.names().iter().zip(part.rows.iter()) {
            let original = whole.rows.get(whole.rows.names().iter().position(|other| other == name).unwrap());
            assert!((11..19).all(|position| part.cell(row, position) == whole.cell(original, position)), "seed {seed}");
        }
    }
}

#[test]
fn regions_are_spelled_as_in_samtools() {
    let contigs = [("pol", 1300), ("gi|9:1-5", 50)];
    let find = |text| crate::sample::find_region(text, &contigs).map(|(index, span)| (index, span.start, span.end));
    assert_eq!(find("pol"), Ok((0, 0, 1300)));
    assert_eq!(find("pol:1,001-5,000"), Ok((0, 1000, 1300)));
    assert_eq!(find("pol:7"), Ok((0, 6, 1300)));
    assert_eq!(find("pol:-9"), Ok((0, 0, 9)));
    assert_eq!(find("gi|9:1-5"), Ok((1, 0, 50)));
    assert_eq!(find("{gi|9:1-5}:2-3"), Ok((1, 1, 3)));
    for (text, said) in
        [("env", "pol, gi|9:1-5"), ("pol:9-3", "not a range"), ("pol:0-3", "not a range"), ("pol:1301", "1300")]
    {
        assert!(find(text).unwrap_err().to_string().contains(said), "{text}");
    }
}
