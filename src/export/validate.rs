//! Checks that the parts of an opened result fit each other, so that whatever shows it may index without fear.

use crate::{
    analysis::{Curve, Outcome, Population, Selection, Settings},
    sample::{Alphabet, DELETED, NO_CATEGORY, Span},
    strains::{Allele, Flag, Haplotype, Strain, Variant},
};

/// The error says what is wrong, and where.
type Verdict = Result<(), String>;

/// Far above any real count, and low enough that sums of counts cannot overflow.
const MAX_COUNT: u64 = 1 << 48;
/// Shares that should sum to one may pass it by rounding.
const ROUNDING: f64 = 1e-4;

fn require(holds: bool, problem: &str) -> Verdict {
    if holds { Ok(()) } else { Err(problem.to_owned()) }
}

fn is_share(value: f64) -> bool {
    (-ROUNDING..=1.0 + ROUNDING).contains(&value)
}

fn is_within(span: Span, end: u32) -> bool {
    span.start <= span.end && span.end <= end
}

fn is_bases(letters: &[u8]) -> bool {
    letters.iter().all(u8::is_ascii_uppercase)
}

pub fn outcome(outcome: &Outcome) -> Verdict {
    settings(&outcome.settings)?;
    outcome
        .populations
        .iter()
        .try_for_each(|it| population(it).map_err(|problem| format!("in {}, {problem}", it.contig)))
}

fn settings(settings: &Settings) -> Verdict {
    let selection = match settings.selection {
        Selection::Auto => true,
        Selection::Epsilon(epsilon) => (0.0..=1.0).contains(&epsilon),
        Selection::Strains(k) => (1..=Settings::MAX_STRAINS).contains(&k),
    };
    let splits = (1..=Settings::MAX_SPLITS).contains(&settings.splits);
    require(selection && splits && settings.min_frequency.is_none_or(is_share), "a setting is out of range")
}

fn population(population: &Population) -> Verdict {
    coordinates(population)?;
    haplotype(population, &population.consensus).map_err(|problem| format!("the consensus: {problem}"))?;
    curve(&population.curve)?;
    require(
        population.error_rate.into_iter().chain(population.chimera_rate).all(f64::is_finite),
        "a rate is no number",
    )?;
    for it in &population.strains {
        strain(population, it).map_err(|problem| format!("{}: {problem}", it.name))?;
    }
    for candidate in &population.candidates {
        require(is_share(candidate.frequency), "a candidate's frequency is not from 0 to 1")?;
        haplotype(population, &candidate.haplotype).map_err(|problem| format!("a candidate: {problem}"))?;
        candidate.differences.iter().try_for_each(|it| variant(population, it))?;
    }
    population.unphased.iter().try_for_each(|it| variant(population, &it.variant))?;
    require(population.assignments.len() == population.row_names.len(), "rows and assignments differ in number")?;
    let mut assigned = population.assignments.iter().filter(|row| row.strain.is_some());
    require(
        assigned.all(|row| population.strain_of(row).is_some()),
        "a row is assigned to a strain that is not there",
    )?;
    require(population.assignments.iter().all(|row| is_share(row.posterior.into())), "a posterior is not from 0 to 1")
}

fn coordinates(population: &Population) -> Verdict {
    let (region, sites) = (population.region, &population.sites);
    require(is_within(region, population.contig_length), "the region is not within the contig")?;
    let covers = |length: usize| length >= region.end as usize;
    let reference = population.reference.as_ref();
    require(reference.is_none_or(|bases| covers(bases.len()) && bases.is_ascii()), "the reference misses the region")?;
    let named = match &population.alphabet {
        Alphabet::Nucleotides { column_names } => column_names.as_ref().is_none_or(|names| covers(names.len())),
        Alphabet::Categories { columns } => covers(columns.len()),
    };
    require(named, "there are fewer columns than positions")?;
    require(population.depth.len() == region.len(), "the depth is not as long as the region")?;
    require(
        sites.is_sorted() && sites.iter().all(|site| region.contains(site.0)),
        "the sites do not ascend in the region",
    )?;
    let mut genes = population.genes.iter();
    let length = population.contig_length;
    require(
        genes.all(|it| it.phase < 3 && it.exons.iter().all(|&exon| is_within(exon, length))),
        "a gene is not within the contig",
    )
}

fn curve(curve: &Curve) -> Verdict {
    // Split-merge-refine pools the strains of all its parts.
    let most = Settings::MAX_STRAINS * Settings::MAX_SPLITS;
    let ascends = curve.rungs.is_sorted_by(|one, next| one.k < next.k);
    let rungs = curve.rungs.iter().all(|rung| (1..=most).contains(&rung.k) && rung.sse >= 0.0);
    let parts = curve.splitting.iter().flat_map(|it| it.parts.iter().chain([&it.after_merging, &it.after_refining]));
    let counts = parts.chain(&curve.knees).chain([&curve.chosen]).all(|&k| k <= most);
    require(ascends && rungs && counts, "the SSE curve is out of order or out of range")
}

fn strain(population: &Population, strain: &Strain) -> Verdict {
    let is_word =
        !strain.name.is_empty() && strain.name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    require(is_word, "its name is not made of letters, digits and underscores")?;
    require(
        [strain.frequency, strain.interval.0, strain.interval.1].into_iter().all(is_share),
        "its frequency is not from 0 to 1",
    )?;
    let mut counts = [&strain.rows, &strain.mec, &strain.observed].into_iter().chain(&strain.misfit);
    require(counts.all(|&count| count < MAX_COUNT), "a count is out of range")?;
    haplotype(population, &strain.haplotype)?;
    strain.mutations.iter().try_for_each(|it| variant(population, it))?;
    let joints =
        strain.flags.iter().filter_map(|flag| if let Flag::Mosaic { joint, .. } = flag { Some(joint) } else { None });
    require(
        joints.chain(&strain.unlinked).all(|&span| is_within(span, population.region.end)),
        "a stretch is not in the region",
    )?;
    let differences = strain.nearest.as_ref().map_or(&[][..], |nearest| &nearest.differences);
    differences.iter().try_for_each(|evidence| {
        require(evidence.linked.is_none_or(|(index, _)| index < differences.len()), "a link leads nowhere")?;
        let rows = [evidence.supporting, evidence.opposing, evidence.forward, evidence.reverse];
        require(rows.iter().all(|&count| count < u32::MAX / 4), "a count is out of range")?;
        variant(population, &evidence.variant)
    })
}

fn haplotype(population: &Population, haplotype: &Haplotype) -> Verdict {
    let (region, cells, insertions) = (population.region, &haplotype.cells, &haplotype.insertions);
    require(cells.len() == region.len(), "its sequence is not as long as the region")?;
    let known = match &population.alphabet {
        Alphabet::Nucleotides { .. } => cells.iter().all(|&cell| cell == DELETED || cell.is_ascii_uppercase()),
        Alphabet::Categories { columns } => {
            let mut pairs = cells.iter().zip(&columns[region.start as usize..]);
            pairs.all(|(&cell, column)| cell == NO_CATEGORY || usize::from(cell) < column.values.len())
        }
    };
    require(known, "its sequence holds something that is not in the alphabet")?;
    let placed = insertions
        .iter()
        .all(|it| region.contains(it.after.0) && !it.bases.is_empty() && is_bases(it.bases.as_bytes()));
    require(placed && insertions.is_sorted_by_key(|it| it.after), "an insertion is out of place, or not made of bases")
}

fn variant(population: &Population, variant: &Variant) -> Verdict {
    let fits = |allele: &Allele| match allele {
        Allele::Base(base) => base.is_ascii_graphic(),
        Allele::Category(_) => !population.alphabet.is_nucleotides(),
        Allele::Deletion(length) => {
            *length <= population.contig_length && variant.position.0.checked_add(*length).is_some()
        }
        Allele::Insertion(bases) => is_bases(bases.as_bytes()),
    };
    let holds = population.region.contains(variant.position.0) && fits(&variant.from) && fits(&variant.to);
    require(holds, &format!("the variant at {} does not fit the region", variant.position))
}
