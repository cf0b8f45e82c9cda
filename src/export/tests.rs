use std::{fs, process::Command, sync::Arc};

use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng, seq::IndexedRandom};
use serde_json::Value;

use super::*;
use crate::{
    analysis::{Analysis, Settings},
    sample::{DELETED, NO_BASE, Position, Span},
    simulate::{Recipe, Simulation},
    strains::{Action, Allele, Haplotype, Insertion, Unphased, Variant},
};

/// Results of the first release, one of them edited to hold every optional part. They must never be made again.
fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1").join(name)
}

fn written(saved: &Saved, request: Request) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), &saved.input, &saved.outcome, None, &request).unwrap();
    folder
}

/// A small sample on disk, and its result.
fn solved(folder: &Path) -> Saved {
    let recipe = Recipe { strains: Some(3), reads: Some(400), indels: 2, sporadic: 5, ..Recipe::default() };
    Simulation::new(&recipe).unwrap().write(folder, false).unwrap();
    let (paths, reference) = (vec![folder.join("reads.bam")], Some(folder.join("reference.fasta")));
    let input = input::Options { paths, reference, region: Some("ref:101-1200".into()), ..Default::default() };
    let sample = Arc::new(input::load(&input, &()).unwrap());
    Saved { input, outcome: Analysis::new(sample).solve(&Settings::default(), &[], &()).unwrap() }
}

#[test]
fn results_of_format_1_open() {
    let reads = open(&fixture("reads.json")).unwrap().outcome;
    let population = &reads.populations[0];
    assert_eq!((population.region, population.assignments.len(), reads.decisions.len()), (Span::new(10, 190), 60, 4));
    let names = labels::variants(population, &population.strains[1].mutations);
    assert_eq!(names, ["ins55:TGTGCGC", "del107-115", "A139G", "A145G"]);

    let table = open(&fixture("table.json")).unwrap().outcome;
    let population = &table.populations[0];
    assert_eq!(labels::cell(population, &population.strains[1], 0).as_deref(), Some("blue"));
}

#[test]
fn a_result_opens_as_it_was_written() {
    let reads = tempfile::tempdir().unwrap();
    let mut table = open(&fixture("table.json")).unwrap();
    table.input.paths = vec!["-".into()];
    for saved in [solved(reads.path()), open(&fixture("reads.json")).unwrap(), table] {
        assert!(open(written(&saved, Request::default()).path()).unwrap() == saved);
    }
}

#[test]
fn the_reads_open_again_or_the_reason_is_given() {
    let folder = tempfile::tempdir().unwrap();
    let mut saved = solved(folder.path());
    assert!(describes(&saved.outcome, &saved.reload(&()).unwrap()));
    saved.input.region = None;
    assert!(matches!(saved.reload(&()), Err(ReloadError::OtherRows)));
    fs::write(&saved.input.paths[0], "something else").unwrap();
    assert!(matches!(saved.reload(&()), Err(ReloadError::Changed(path)) if path.ends_with("reads.bam")));
    fs::remove_file(&saved.input.paths[0]).unwrap();
    assert!(matches!(saved.reload(&()), Err(ReloadError::Moved(_))));
    saved.outcome.inputs[0].path = "-".into();
    assert!(matches!(saved.reload(&()), Err(ReloadError::NotAFile)));
}

#[test]
fn a_review_may_be_continued_but_not_lost() {
    let mut saved = open(&fixture("reads.json")).unwrap();
    let folder = written(&saved, Request::default());
    let again = |saved: &Saved| write(folder.path(), &saved.input, &saved.outcome, None, &Request::default());
    saved.outcome.decisions.push(Decision { action: Action::Reject, ..saved.outcome.decisions[0].clone() });
    again(&saved).unwrap();
    saved.outcome.decisions.remove(0);
    assert!(matches!(again(&saved), Err(Error::Reviewed(_))));
}

/// The JSON pointer of every value, taking only the first two of each array.
fn pointers(value: &Value, at: String, found: &mut Vec<String>) {
    match value {
        Value::Object(fields) => fields.iter().for_each(|(key, field)| pointers(field, format!("{at}/{key}"), found)),
        Value::Array(items) => {
            (0..items.len().min(2)).for_each(|index| pointers(&items[index], format!("{at}/{index}"), found))
        }
        _ => {}
    }
    found.push(at);
}

#[test]
fn an_edited_result_is_refused_or_can_be_written_in_full() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut refused) = (folder.path().join(RESULT), 0);
    for name in ["reads.json", "table.json"] {
        let (whole, mut places) = (serde_json::from_slice(&fs::read(fixture(name)).unwrap()).unwrap(), Vec::new());
        pointers(&whole, String::new(), &mut places);
        for place in places {
            let edits = match whole.pointer(&place).unwrap() {
                Value::Number(_) => vec![0.into(), 250.into(), u32::MAX.into(), (-1).into()],
                Value::String(_) => vec!["".into(), "é\t".into()],
                Value::Array(items) => {
                    vec![items.iter().skip(1).cloned().collect(), items.iter().rev().cloned().collect()]
                }
                _ => continue,
            };
            for edit in edits {
                let mut edited = whole.clone();
                *edited.pointer_mut(&place).unwrap() = edit;
                fs::write(&path, edited.to_string()).unwrap();
                match open(&path) {
                    Ok(saved) => write_to_nowhere(&saved),
                    Err(_) => refused += 1,
                }
            }
        }
    }
    assert!(refused > 100, "{refused}");
}

fn write_to_nowhere(Saved { input, outcome }: &Saved) {
    let out = &mut std::io::sink();
    json::write(out, &[], input, outcome).unwrap();
    fasta::write_plain(out, outcome).unwrap();
    tables::write_assignments(out, outcome).unwrap();
    tables::write_completed(out, outcome).unwrap();
    tables::write_curves(out, outcome).unwrap();
    vcf::write(out, outcome).unwrap();
    figure::write(out, outcome).unwrap();
}

/// The fixture's result with other strains, on a whole contig. Lower case is inserted.
fn with_strains(reference: &str, strains: &[String]) -> Saved {
    let mut saved = open(&fixture("reads.json")).unwrap();
    let population = &mut saved.outcome.populations[0];
    let model = population.strains[0].clone();
    population.strains.clear();
    for (index, letters) in strains.iter().enumerate() {
        let mut haplotype = Haplotype::default();
        for run in letters.as_bytes().chunk_by(|a, b| a.is_ascii_lowercase() == b.is_ascii_lowercase()) {
            let (after, bases) = (Position((haplotype.cells.len() as u32).saturating_sub(1)), run.to_ascii_uppercase());
            match run[0].is_ascii_lowercase() {
                true => haplotype.insertions.push(Insertion { after, bases: String::from_utf8(bases).unwrap() }),
                false => haplotype.cells.extend(run),
            }
        }
        let (name, frequency) = (format!("strain_{}", index + 1), 0.125);
        population.strains.push(crate::strains::Strain {
            name,
            frequency,
            haplotype,
            flags: Vec::new(),
            ..model.clone()
        });
    }
    (population.contig_length, population.reference) = (reference.len() as u32, Some(reference.into()));
    (population.region, population.depth) = (Span::new(0, population.contig_length), vec![9; reference.len()]);
    (population.genes, population.unphased) = (Vec::new(), Vec::new());
    saved
}

/// POS, REF, ALT, FILTER and the genotypes of each line.
fn variant_lines(saved: &Saved) -> Vec<String> {
    let mut text = Vec::new();
    vcf::write(&mut text, &saved.outcome).unwrap();
    let brief = |line: &str| {
        let fields: Vec<_> = line.split('\t').collect();
        [fields[1], fields[3], fields[4], fields[6], &fields[9..].concat()].join(" ")
    };
    String::from_utf8(text).unwrap().lines().filter(|line| !line.starts_with('#')).map(brief).collect()
}

#[test]
fn variants_are_anchored_shifted_left_and_marked() {
    let strains = ["GCACA--TTTGN", "GCACACAcaTTTGC", "--ACACTTT-ccGN", "GCNNACTTTTGN"];
    let mut saved = with_strains("GCACACATTTGR", &strains.map(String::from));
    let variant = Variant { position: Position(9), from: Allele::Base('T'), to: Allele::Deletion(1) };
    saved.outcome.populations[0].unphased.push(Unphased { variant, rows: 1, depth: 9 });
    let expected = [
        "1 GCA A PASS 0010",
        "1 G GCA PASS 01.0",
        "1 GCA G PASS 10.0",
        "3 AC NN no_evidence 0001",
        "7 A T PASS .011",
        "7 AT A unphased ....",
        "10 T CC PASS 0010",
        "12 N C PASS .1..",
    ];
    assert_eq!(variant_lines(&saved), expected);
}

#[test]
fn a_replacement_loses_the_ends_that_it_leaves_as_they_were() {
    assert_eq!(variant_lines(&with_strains("GCATAATGC", &["GC------acgC".into()])), ["4 TAAT C PASS 1"]);
}

#[test]
fn the_vcf_and_its_baseline_name_a_contig_without_a_colon() {
    let mut saved = with_strains("ACGT", &["ACGA".into()]);
    saved.outcome.populations[0].contig = "gi|7:1-4".into();
    let (mut variants, mut baseline) = (Vec::new(), Vec::new());
    vcf::write(&mut variants, &saved.outcome).unwrap();
    fasta::write_baselines(&mut baseline, &saved.outcome).unwrap();
    assert!(String::from_utf8(variants).unwrap().contains("\ngi|7_1-4\t4\t"));
    assert_eq!(baseline, b">gi|7_1-4\nACGT\n");
}

/// Crowded with every kind of difference, on a reference of two letters so that indels can move.
fn tangled(seed: u64) -> Saved {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let reference: String = (0..60).map(|_| if random.random() { 'A' } else { 'C' }).collect();
    let mut letters = |base: char| {
        let cell = if random.random_ratio(1, 4) {
            char::from(*[DELETED, DELETED, NO_BASE, b'A', b'G'].choose(&mut random).unwrap())
        } else {
            base
        };
        format!(
            "{cell}{}",
            if random.random_ratio(1, 10) { ["a", "c", "ac", "cca"].choose(&mut random).unwrap() } else { "" }
        )
    };
    let strains: Vec<String> = (0..6).map(|_| reference.chars().map(&mut letters).collect()).collect();
    with_strains(&reference, &strains)
}

#[test]
fn a_strains_lines_give_the_strain_back() {
    for saved in (0..200).map(tangled) {
        let (population, lines) = (&saved.outcome.populations[0], variant_lines(&saved));
        for (index, strain) in population.strains.iter().enumerate() {
            let mut cells: Vec<String> = population.reference.as_ref().unwrap().chars().map(String::from).collect();
            for fields in lines
                .iter()
                .map(|line| line.split(' ').collect::<Vec<_>>())
                .filter(|it| it[4].as_bytes()[index] == b'1')
            {
                let (start, reference, alternate) = (fields[0].parse::<usize>().unwrap() - 1, fields[1], fields[2]);
                // An anchor base keeps what an earlier line made of it.
                let anchor = usize::from(reference[..1] == alternate[..1]);
                cells[start + anchor..start + reference.len()].fill(String::new());
                cells[start] += &alternate[anchor..];
            }
            assert_eq!(cells.concat().as_bytes(), strain.haplotype.sequence(population.region), "{lines:#?}");
        }
    }
}

#[test]
#[ignore = "needs bcftools"]
fn bcftools_rebuilds_each_strain_without_a_warning() {
    for saved in (0..100).map(tangled) {
        let folder = written(&saved, Request::default());
        let bcftools = |arguments: &str| {
            let output =
                Command::new("bcftools").args(arguments.split(' ')).current_dir(folder.path()).output().unwrap();
            let said = String::from_utf8(output.stderr).unwrap();
            assert!(output.status.success() && said.lines().all(|line| line.starts_with("Applied ")), "{said}");
            String::from_utf8(output.stdout).unwrap()
        };
        bcftools("view -Ob -o variants.bcf variants.vcf");
        bcftools("index variants.bcf");
        for (population, strain) in saved.outcome.strains() {
            let rebuilt: String =
                bcftools(&format!("consensus -f {BASELINE} -s {} variants.bcf", strain.name)).lines().skip(1).collect();
            let expected = String::from_utf8(strain.haplotype.sequence(population.region)).unwrap();
            assert_eq!(rebuilt, expected, "{}: {:#?}", strain.name, variant_lines(&saved));
        }
    }
}
