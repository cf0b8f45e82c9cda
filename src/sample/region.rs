//! A region as samtools spells it, and a sample cut down to one.

use thiserror::Error;

use super::{Contig, Filtered, Names, RowKind, Rows, Sample, Span, Strand, build::compact_insertions, draft::Draft};

/// Why a row outside the region is left out.
pub const OUTSIDE_REGION: &str = "outside the region";

#[derive(Clone, Debug, Error, PartialEq, Eq)]
pub enum RegionError {
    #[error("the region '{region}' names no contig of the input; choose from: {known}")]
    UnknownContig { region: String, known: String },
    #[error("the region '{0}' is not a range; write CONTIG:START-END, counting from 1, with START at most END")]
    NotARange(String),
    #[error("the region '{region}' starts past the end of its contig, which has {length} positions")]
    PastTheEnd { region: String, length: u32 },
    #[error("the region '{region}' reaches outside {loaded}, the part that was read; open the input again with it")]
    NotLoaded { region: String, loaded: Span },
}

/// The index and span that `CONTIG[:A-B]` stands for among contigs with these names and lengths.
///
/// A name may hold a colon or stand in braces. Either end may be left out, and so may the name of the only contig.
pub fn find_region(region: &str, contigs: &[(&str, u32)]) -> Result<(usize, Span), RegionError> {
    let text = region.trim();
    let find = |name: &str| {
        let bare = name.strip_prefix('{').and_then(|name| name.strip_suffix('}'));
        contigs.iter().position(|&(known, _)| known == name || Some(known) == bare)
    };
    let split = text.rsplit_once(':').and_then(|(name, range)| Some((find(name)?, range)));
    let unnamed = (contigs.len() == 1 && parse_range(text).is_some()).then_some((0, text));
    let Some((index, range)) = find(text).map(|index| (index, "")).or(split).or(unnamed) else {
        let known = list_names(contigs.iter().map(|&(name, _)| name));
        return Err(RegionError::UnknownContig { region: text.to_owned(), known });
    };
    let (first, last) = parse_range(range).ok_or_else(|| RegionError::NotARange(text.to_owned()))?;
    let length = contigs[index].1;
    if first > u64::from(length) {
        return Err(RegionError::PastTheEnd { region: text.to_owned(), length });
    }
    Ok((index, Span::new(first as u32 - 1, last.min(u64::from(length)) as u32)))
}

fn parse_range(range: &str) -> Option<(u64, u64)> {
    let (first, last) = range.split_once('-').unwrap_or((range, ""));
    let number = |text: &str, default| match text.trim() {
        "" => Some(default),
        digits => digits.replace(',', "").parse::<u64>().ok(),
    };
    Some((number(first, 1)?, number(last, u64::MAX)?)).filter(|&(first, last)| 1 <= first && first <= last)
}

/// Names for a message: the first few, and how many more there are.
pub fn list_names<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    const SHOWN: usize = 12;
    let shown = names.by_ref().take(SHOWN).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 if shown.is_empty() => "(none)".to_owned(),
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

impl Sample {
    /// The same rows as loading the input with this region.
    pub fn restricted(&self, region: &str) -> Result<Self, RegionError> {
        let contigs: Vec<_> = self.contigs.iter().map(|contig| (contig.name.as_str(), contig.length)).collect();
        let (index, span) = find_region(region, &contigs)?;
        let loaded = self.contigs[index].region;
        if span.intersection(loaded) != span {
            return Err(RegionError::NotLoaded { region: region.trim().to_owned(), loaded });
        }
        Ok(self.clipped(&self.contigs[index].name, span))
    }

    /// Keeps a span of one contig, and lists every other row as filtered.
    pub fn clipped(&self, name: &str, span: Span) -> Self {
        let (clipped, mut outside) = match self.contigs.iter().find(|contig| contig.name == name) {
            Some(contig) => clip(contig, span),
            None => (None, Names::default()),
        };
        let others = self.contigs.iter().filter(|contig| contig.name != name);
        if others.clone().next().is_some() {
            // A pair with a mate on another contig is a row on both.
            let own = self.contigs.iter().filter(|contig| contig.name == name);
            let mut listed: rustc_hash::FxHashSet<_> = own.flat_map(|contig| contig.rows.names().iter()).collect();
            let names = others.flat_map(|contig| contig.rows.names().iter());
            names.filter(|name| listed.insert(name)).for_each(|name| outside.push(name));
        }
        let mut sample = Self {
            sources: self.sources.clone(),
            contigs: clipped.into_iter().collect(),
            filtered: self.filtered.clone(),
            notes: self.notes.clone(),
            warnings: self.warnings.clone(),
        };
        sample.leave_out(OUTSIDE_REGION, outside.iter());
        if sample.contigs.is_empty() && !self.contigs.is_empty() {
            sample.warnings.push(format!("no row reaches {name}:{span}; choose another region"));
        }
        sample
    }

    /// Lists rows as filtered.
    pub fn leave_out<'a>(&mut self, reason: &str, names: impl Iterator<Item = &'a str>) {
        let index = self.filtered.iter().position(|filtered| filtered.reason == reason).unwrap_or_else(|| {
            self.filtered.push(Filtered { reason: reason.to_owned(), names: Names::default() });
            self.filtered.len() - 1
        });
        names.for_each(|name| self.filtered[index].names.push(name));
        self.filtered.retain(|filtered| !filtered.names.is_empty());
    }
}

/// The contig within a span unless no row reaches it, and the names of the rows that do not.
fn clip(contig: &Contig, span: Span) -> (Option<Contig>, Names) {
    let region = span.intersection(contig.region);
    let names = contig.rows.names();
    let mut order: Vec<_> = (0..contig.rows.len()).collect();
    let stranded = |row: super::Row<'_>| row.segments.iter().any(|segment| segment.strand != Strand::Unknown);
    if contig.kind == RowKind::Reads && contig.rows.iter().any(stranded) {
        // Aligned reads stay in order of position, which then does not depend on what lies outside.
        order.sort_by_cached_key(|&index| {
            let first = contig.rows.get(index).segments.iter().find(|segment| segment.span.end > region.start);
            (first.map(|segment| segment.span.start.max(region.start)), names.get(index))
        });
    }
    let (mut rows, mut draft) = (Rows::default(), Draft::default());
    for index in order {
        draft.clear();
        draft.copy(contig.rows.get(index), [region]);
        rows.push(names.get(index), draft.row());
    }
    let outside = rows.remove_blank();
    let clipped = (!rows.is_empty()).then(|| Contig {
        name: contig.name.clone(),
        alphabet: contig.alphabet.clone(),
        region,
        reference: contig.reference.clone(),
        backbone: region.positions().map(|position| contig.backbone_at(position)).collect(),
        insertions: compact_insertions(&mut rows, &contig.insertions),
        rows,
        genes: contig.genes.clone(),
        ..*contig
    });
    (clipped, outside)
}
