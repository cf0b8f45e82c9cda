use super::{ChangeKind::*, *};
use crate::{sample::Position, strains::Insertion};

/// Upper case and `-` are cells, lower case is inserted, and spaces are for the reader.
fn haplotype(text: &str) -> Haplotype {
    let mut haplotype = Haplotype::default();
    for letter in text.chars().filter(|&letter| letter != ' ') {
        if !letter.is_lowercase() {
            haplotype.cells.push(letter as u8);
            continue;
        }
        let after = Position(haplotype.cells.len() as u32 - 1);
        match haplotype.insertions.last_mut().filter(|last| last.after == after) {
            Some(last) => last.bases.push(letter.to_ascii_uppercase()),
            None => haplotype.insertions.push(Insertion { after, bases: letter.to_ascii_uppercase().into() }),
        }
    }
    haplotype
}

fn gene(exons: &[(u32, u32)], reverse: bool) -> Gene {
    Gene {
        name: "g".into(),
        exons: exons.iter().map(|&(start, end)| Span::new(start, end)).collect(),
        reverse,
        phase: 0,
    }
}

fn named_in(genes: &[Gene], start: u32, baseline: &str, strain: &str) -> Vec<(String, ChangeKind)> {
    let (baseline, strain) = (haplotype(baseline), haplotype(strain));
    let region = Span::new(start, start + baseline.cells.len() as u32);
    changes(genes, region, &baseline, &strain).into_iter().map(|change| (change.name, change.kind)).collect()
}

#[track_caller]
fn assert_named(baseline: &str, strain: &str, expected: &[(&str, ChangeKind)]) {
    let whole = gene(&[(0, haplotype(baseline).cells.len() as u32)], false);
    let expected: Vec<_> = expected.iter().map(|&(name, kind)| (format!("g:{name}"), kind)).collect();
    assert_eq!(named_in(&[whole], 0, baseline, strain), expected);
}

fn protein(gene: &Gene, region: Span, text: &str) -> String {
    translate(gene, region, &haplotype(text)).iter().map(|codon| char::from(codon.amino_acid)).collect()
}

#[test]
fn two_changes_in_a_codon_are_named_together() {
    assert_named("ATG ACC AAA", "ATG TAC AAG", &[("T2Y", Missense), ("K3K", Synonymous)]);
}

#[test]
fn stops_are_flagged_when_gained_or_lost() {
    assert_named("TGG TAA TAA", "TGA CAA TAG", &[("W1*", Stop), ("*2Q", Stop), ("*3*", Synonymous)]);
    assert_named("ATG AAA", "ATGtaa AAA", &[("ins1:*", Stop)]);
}

#[test]
fn an_unknown_base_is_no_change_and_hides_only_what_it_must() {
    assert_named("AAA AAA GCT", "ANA GAN GTN", &[("K2X", Uncertain), ("A3V", Missense)]);
    assert_named("ATG --- AAAccc GGG", "ATG NNN NNN GGG", &[]);
}

#[test]
fn a_deletion_across_codons_is_named_by_the_amino_acids_lost() {
    assert_named("ATA CAT GTC TCT", "AT- --- --C TCT", &[("del2-3", InFrameIndel)]);
    assert_named("GAG TTC AGA GTT", "G-- --- -GA GTT", &[("E1G", Missense), ("del2-3", InFrameIndel)]);
    assert_named("ATG AAA GGG", "ATG --- GGG", &[("del2", InFrameIndel)]);
}

#[test]
fn an_insertion_is_named_after_the_codon_that_it_follows() {
    assert_named("ATG CGT GAT", "ATG CGTgagccagaa GAT", &[("ins2:EPE", InFrameIndel)]);
    assert_named("ATG CGT GAT", "ATG CGT GagccagaagAT", &[("ins2:EPE", InFrameIndel)]);
    assert_named("ATG CGTgag GAT", "ATG CGT GAT", &[("no-ins2:E", InFrameIndel)]);
    assert_named("ATG CGT", "ATG CGTa", &[]);
}

#[test]
fn frameshifts_are_flagged_unless_the_frame_is_restored_at_once() {
    assert_named("ATG AAA GGG", "ATG A-A GGG", &[("K2fs", Frameshift)]);
    assert_named("ATG AAA GGG", "ATG AAcA GGG", &[("K2fs", Frameshift)]);
    assert_named("AAA CCC GGG TTT", "AA- CCC GGtG TTT", &[("K1N", Missense), ("G3V", Missense)]);
    assert_named("ATG A-A GGG", "ATG A-A GGG", &[]);
}

#[test]
fn the_reverse_strand_is_read_backwards_and_complemented() {
    let reverse = gene(&[(0, 9)], true);
    assert_eq!(protein(&reverse, Span::new(0, 9), "TTA TTT CAT"), "MK*");
    let named = named_in(&[reverse], 0, "TTA TTT CAT", "TTA GTTcca CAT");
    assert_eq!(named, [("g:ins1:W".into(), InFrameIndel), ("g:K2N".into(), Missense)]);
}

#[test]
fn a_codon_may_span_an_intron_or_reuse_a_base() {
    let spliced = gene(&[(0, 4), (8, 13)], false);
    let (baseline, strain) = (haplotype("ATG A GTAG AA TGG"), haplotype("ATG A G-AcG AC TGG"));
    let found = changes(&[spliced], Span::new(0, 13), &baseline, &strain);
    assert_eq!(found.iter().map(|c| (&*c.name, &*c.positions)).collect::<Vec<_>>(), [("g:K2N", &[3, 8, 9][..])]);
    assert_eq!(protein(&gene(&[(0, 6), (5, 8)], false), Span::new(0, 8), "TTA AAC GG"), "LNR");
}

#[test]
fn overlapping_genes_each_name_a_change() {
    let shifted = Gene { name: "h".into(), phase: 1, ..gene(&[(0, 7)], false) };
    let named = named_in(&[gene(&[(0, 6)], false), shifted], 0, "GCA AAA T", "GCG AAA T");
    assert_eq!(named, [("g:A1A".into(), Synonymous), ("h:Q1R".into(), Missense)]);
}

#[test]
fn a_gene_partly_outside_the_region_keeps_its_numbers() {
    let long = gene(&[(0, 600)], false);
    assert_eq!(protein(&long, Span::new(304, 313), "AA AAA --- G"), "K-");
    assert_eq!(named_in(&[long], 304, "AA AAA TCA G", "AC AAC TCA T"), [("g:K103N".into(), Missense)]);
}
