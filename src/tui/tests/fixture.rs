//! Small results that are written down and not solved, so that tuning the solver changes no test of the screen.

use std::sync::Arc;

use crate::{
    analysis::{Curve, Outcome, Population, Rung, Settings},
    sample::*,
    strains::*,
};

const LENGTH: u32 = 120;
const READ: u32 = 70;
const NUCLEOTIDES: Alphabet = Alphabet::Nucleotides { column_names: None };

pub struct Fixture {
    pub outcome: Outcome,
    pub sample: Sample,
}

fn reference() -> Vec<u8> {
    b"ATGAAACCCGGTTGGCAT".iter().copied().cycle().take(LENGTH as usize).collect()
}

/// Each strain's edits and rows. The third has a stop and a frameshift, and the last is a weak child of the first.
fn recipes() -> Vec<(Vec<Edit>, u32)> {
    let to = |position, base| Edit { position, change: Change::Substitution(base) };
    let other = |position, change| Edit { position, change };
    vec![
        (vec![to(23, b'C'), to(62, b'T'), to(100, b'A')], 50),
        (vec![to(9, b'A'), other(42, Change::Deletion(3)), to(80, b'G'), other(89, Change::Insertion(0))], 30),
        (vec![to(32, b'A'), to(57, b'G'), other(70, Change::Deletion(1)), to(110, b'T')], 16),
        (vec![to(23, b'C'), to(52, b'G'), to(62, b'T'), to(66, b'C'), to(100, b'A')], 4),
    ]
}

fn contig(name: &str) -> Contig {
    let mut rows = Rows::default();
    for (strain, (edits, count)) in recipes().into_iter().enumerate() {
        for row in 0..count {
            let start = row * 13 % (LENGTH - READ + 1);
            let span = Span::new(start, start + READ);
            let strand = if row % 2 == 0 { Strand::Forward } else { Strand::Reverse };
            // The last row of each strain lacks its mutations.
            let own = edits.iter().filter(|edit| span.contains(edit.position) && row + 1 < count);
            let qualities = [if row == 1 { 12 } else { 35 }; READ as usize];
            let (segments, edits) = ([Segment { span, read: span, strand }], own.copied().collect::<Vec<_>>());
            rows.push(
                &format!("{name}.{strain}.{row}"),
                Row { segments: &segments, edits: &edits, qualities: &qualities },
            );
        }
    }
    Contig {
        name: name.into(),
        kind: RowKind::Reads,
        alphabet: NUCLEOTIDES,
        length: LENGTH,
        region: Span::new(0, LENGTH),
        reference: Some(reference()),
        backbone: reference(),
        backbone_is_given: false,
        rows,
        insertions: vec![b"GAG".to_vec()],
        genes: vec![Gene { name: "RT".into(), exons: vec![Span::new(0, LENGTH)], reverse: false, phase: 0 }],
    }
}

fn strain(contig: &Contig, index: usize) -> Strain {
    let recipes = recipes();
    let haplotype = |index: usize| Haplotype::from_edits(contig, &recipes[index].0);
    let against = |baseline: &Haplotype| haplotype(index).differences(baseline, contig.region, &NUCLEOTIDES);
    let (rows, nearest) = (recipes[index].1, if index == 0 { 3 } else { 0 });
    let evidence = |(at, variant): (usize, Variant)| Evidence {
        variant,
        supporting: rows - 1,
        opposing: 1,
        forward: rows / 2,
        reverse: rows / 2 - 1,
        end_distance: Some(17),
        linked: Some((usize::from(at == 0), rows / 2)),
    };
    let differences = against(&haplotype(nearest)).into_iter().enumerate().map(evidence).collect();
    let frequency = f64::from(rows) / 100.0;
    Strain {
        name: format!("strain_{}", index + 1),
        id: StrainId(format!("id{index}")),
        frequency,
        interval: (frequency * 0.8, frequency * 1.2),
        rows: rows.into(),
        mec: 2,
        observed: u64::from(rows) * 7,
        misfit: vec![u64::from(rows) - 1, 0, 1],
        mutations: against(&Haplotype::from_edits(contig, &[])),
        haplotype: haplotype(index),
        flags: Vec::new(),
        unlinked: Vec::new(),
        nearest: Some(Neighbour { name: format!("strain_{}", nearest + 1), differences }),
        note: None,
    }
}

fn population(contig: &Contig) -> Population {
    let mut strains: Vec<Strain> = (0..4).map(|index| strain(contig, index)).collect();
    strains[3].flags = vec![Flag::FewRows { rows: 4 }, Flag::Unlinked { stretches: 1 }];
    strains[3].unlinked = vec![Span::new(67, 100)];
    strains[3].haplotype.cells[109..].fill(NO_BASE);
    let variant = Variant { position: Position(15), from: Allele::Base('C'), to: Allele::Base('T') };
    let rows = recipes()
        .into_iter()
        .enumerate()
        .flat_map(|(strain, (_, rows))| (0..rows).map(move |row| (strain, row + 1 == rows)));
    let sse = [900.0, 310.0, 60.0, 16.0, 15.5, 15.2];
    Population {
        contig: contig.name.clone(),
        contig_length: LENGTH,
        region: contig.region,
        kind: contig.kind,
        technology: "reads".into(),
        alphabet: NUCLEOTIDES,
        reference: String::from_utf8(reference()).ok(),
        consensus: strains[0].haplotype.clone(),
        genes: contig.genes.clone(),
        depth: (0..LENGTH)
            .map(|at| contig.rows.iter().filter(|row| row.segment_at(at).is_some()).count() as u32)
            .collect(),
        sites: [9, 15, 23, 32, 42, 52, 57, 62, 66, 70, 80, 89, 100, 110].map(Position).into(),
        curve: Curve {
            rungs: sse.into_iter().zip(1..).map(|(sse, k)| Rung { k, sse }).collect(),
            chosen: 4,
            knees: Vec::new(),
            reason: "a fifth strain explains no more than errors would".into(),
            splitting: None,
        },
        error_rate: Some(0.002),
        chimera_rate: Some(0.01),
        candidates: vec![Candidate {
            id: StrainId("candidate".into()),
            frequency: 0.004,
            haplotype: strains[0].haplotype.clone(),
            nearest: "strain_1".into(),
            differences: vec![variant.clone()],
            reason: "errors explain it as well".into(),
        }],
        strains,
        unphased: vec![Unphased { variant, rows: 3, depth: 40 }],
        row_names: contig.rows.names().clone(),
        assignments: rows
            .map(|(strain, last)| Assignment { strain: Some(strain as u16), mec: 2 * u32::from(last), posterior: 0.99 })
            .collect(),
    }
}

impl Fixture {
    /// Four strains and 100 reads on each contig.
    pub fn reads(contigs: &[&str]) -> Self {
        let contigs: Vec<Contig> = contigs.iter().map(|name| contig(name)).collect();
        let outcome = Outcome {
            inputs: Vec::new(),
            settings: Settings::default(),
            decisions: Vec::new(),
            notes: Vec::new(),
            warnings: Vec::new(),
            populations: contigs.iter().map(population).collect(),
            filtered: vec![Filtered { reason: "unmapped".into(), names: ["lost"].into_iter().collect() }],
        };
        Self { outcome, sample: Sample { contigs, ..Sample::default() } }
    }

    /// Two groups of animals, and no rows at hand.
    pub fn table() -> Self {
        let column =
            |name: &str, values: [&str; 2]| Column { name: name.into(), values: values.map(String::from).into() };
        let mut fixture = Self::reads(&["zoo"]);
        let table = &mut fixture.outcome.populations[0];
        table.alphabet =
            Alphabet::Categories { columns: vec![column("coat", ["fur", "feathers"]), column("legs", ["4", "2"])] };
        (table.kind, table.region, table.reference, table.depth) =
            (RowKind::Table, Span::new(0, 2), None, vec![100, 90]);
        (table.genes, table.sites, table.candidates, table.unphased) = Default::default();
        table.strains.truncate(2);
        for (strain, cells) in table.strains.iter_mut().zip([[0, 0], [1, NO_CATEGORY]]) {
            (strain.haplotype, strain.nearest) = (Haplotype { cells: cells.into(), insertions: Vec::new() }, None);
            strain.mutations.clear();
        }
        table.consensus = table.strains[0].haplotype.clone();
        fixture
    }

    /// As if the strain had not been found. The rest are numbered anew, and the first takes its rows.
    pub fn without(mut self, index: usize) -> Self {
        let population = &mut self.outcome.populations[0];
        population.strains[0].frequency += population.strains.remove(index).frequency;
        for (strain, number) in population.strains.iter_mut().zip(1..) {
            strain.name = format!("strain_{number}");
        }
        for strain in population.assignments.iter_mut().filter_map(|assignment| assignment.strain.as_mut()) {
            *strain = if usize::from(*strain) == index { 0 } else { *strain - u16::from(usize::from(*strain) > index) };
        }
        population.curve.chosen -= 1;
        self
    }

    pub fn shared(self) -> (Arc<Outcome>, Arc<Sample>) {
        (Arc::new(self.outcome), Arc::new(self.sample))
    }
}
