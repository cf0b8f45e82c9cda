//! Coding sequences from GFF3 or GTF, or from one reading frame.
//!
//! The lines of a `CDS` are joined by their transcript, else by their own ID, else by their parent. Mature peptides
//! count as genes too, since a polyprotein's parts are what drug resistance is numbered by. A file with no `CDS`
//! gives its `gene` lines.

use std::io::BufRead;

use percent_encoding::percent_decode_str;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    error::{Error, Result, refuse},
    text::{Lines, decode, number, number_in, quoted},
};
use crate::sample::{Gene, Span};

const CODING: [&str; 5] = ["CDS", "SO:0000316", "mat_peptide", "mature_protein_region", "mature_protein_region_of_CDS"];
const TRANSCRIPTS: [&str; 2] = ["mRNA", "transcript"];
/// The attributes that may name a gene, best first.
const NAMES: [&str; 5] = ["Name", "gene", "gene_name", "product", "locus_tag"];

struct Feature {
    contig: String,
    kind: String,
    span: Span,
    reverse: bool,
    phase: u8,
    attributes: FxHashMap<String, String>,
    line: u64,
}

#[derive(Default)]
pub(super) struct Annotation {
    features: Vec<Feature>,
    /// From `##sequence-region`.
    lengths: FxHashMap<String, u32>,
}

impl Feature {
    fn parse(text: &str, line: u64) -> Result<Self> {
        let columns: Vec<_> = text.splitn(9, '\t').map(str::trim).collect();
        let [contig, _, kind, start, end, _, strand, phase, ref rest @ ..] = columns[..] else {
            refuse!("a GFF3 line has 9 fields between tabs, but this has {}; give a GFF3 file", columns.len());
        };
        let (first, last) = (number_in(start.as_bytes(), "the start")?, number_in(end.as_bytes(), "the end")?);
        if first == 0 || first > last {
            refuse!("{start} to {end} is not a range; count from 1, and put the lower position first");
        }
        if !matches!(strand, "+" | "-" | "." | "?") {
            refuse!("the strand is {}; write + or -", quoted(strand.as_bytes()));
        }
        let Some(phase) = ["0", "1", "2", "."].iter().position(|known| *known == phase) else {
            refuse!("the phase is {}; write 0, 1 or 2", quoted(phase.as_bytes()));
        };
        let pairs = rest.iter().flat_map(|all| all.split(';')).filter_map(|pair| pair.trim().split_once(['=', ' ']));
        Ok(Self {
            contig: unescaped(contig),
            kind: kind.to_owned(),
            span: Span::new(first - 1, last),
            reverse: strand == "-",
            phase: phase as u8 % 3,
            attributes: pairs.map(|(key, value)| (key.to_owned(), value.trim_matches([' ', '"']).to_owned())).collect(),
            line,
        })
    }

    fn get(&self, key: &str) -> Option<&str> {
        self.attributes.get(key).map(String::as_str).filter(|value| !value.is_empty())
    }

    /// Whether two lines with IDs of their own are still parts of one coding sequence: they have one parent and one
    /// name, and lie apart.
    fn continues_in(&self, other: &Self) -> bool {
        let is_apart = self.span.intersection(other.span).is_empty() && self.reverse == other.reverse;
        let are_siblings = self.get("Parent").is_some() && self.get("Parent") == other.get("Parent");
        self.kind == "CDS" && other.kind == "CDS" && are_siblings && is_apart && self.name() == other.name()
    }

    /// NCBI's `Name` for a CDS is its protein's accession, which says less than the gene's.
    fn name(&self) -> Option<&str> {
        let is_peptide = self.kind.starts_with("mat");
        let keys = is_peptide.then_some("product").into_iter().chain(NAMES);
        keys.filter_map(|key| self.get(key)).find(|name| Some(*name) != self.get("protein_id"))
    }
}

fn unescaped(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

impl Annotation {
    pub fn read(reader: impl BufRead) -> Result<Self> {
        let (mut annotation, mut lines) = (Self::default(), Lines::new(reader));
        while let Some(line) = lines.next()? {
            let text = decode(line).into_owned();
            match text.split_whitespace().collect::<Vec<_>>()[..] {
                [] => {}
                [first, ..] if first == "##FASTA" || first.starts_with('>') => break,
                ["##sequence-region", contig, "1", end] => {
                    annotation.lengths.extend(number(end.as_bytes()).map(|length| (unescaped(contig), length)));
                }
                [first, ..] if first.starts_with('#') => {}
                _ => {
                    let feature = Feature::parse(&text, lines.number());
                    annotation.features.push(feature.map_err(|error| error.at("line", lines.number()))?);
                }
            }
        }
        if annotation.coding().next().is_none() {
            refuse!("the file has no CDS or gene lines; give the GFF3 of the reference");
        }
        Ok(annotation)
    }

    fn coding(&self) -> impl Iterator<Item = &Feature> {
        let has_cds = self.features.iter().any(|feature| CODING.contains(&feature.kind.as_str()));
        let kinds: &[_] = if has_cds { &CODING } else { &["gene"] };
        self.features.iter().filter(|feature| kinds.contains(&feature.kind.as_str()))
    }

    /// The contigs that have genes, each once.
    pub fn contigs(&self) -> Vec<&str> {
        let mut seen = FxHashSet::default();
        self.coding().map(|feature| feature.contig.as_str()).filter(|contig| seen.insert(*contig)).collect()
    }

    pub fn stated_length(&self, contig: &str) -> Option<u32> {
        self.lengths.get(contig).copied()
    }

    /// The genes of one contig, in the file's order and with distinct names.
    pub fn genes(&self, contig: &str, length: u32) -> Result<Vec<Gene>> {
        if let Some(stated) = self.stated_length(contig).filter(|&stated| stated != length) {
            refuse!("{contig} has {stated} bases here but {length} in the input; give the GFF3 of the same reference");
        }
        let own = || self.features.iter().filter(|feature| feature.contig == contig);
        let is_circular = own().any(|feature| feature.get("Is_circular") == Some("true"));
        let by_id: FxHashMap<_, _> = own().filter_map(|feature| Some((feature.get("ID")?, feature))).collect();
        let mut genes = Vec::<Gene>::new();
        for parts in group(self.coding().filter(|feature| feature.contig == contig), &by_id) {
            let lineage = std::iter::successors(Some(parts[0]), |child| by_id.get(child.get("Parent")?).copied());
            let name = lineage.take(3).find_map(Feature::name).or(parts[0].get("ID")).or(parts[0].get("gene_id"));
            let name = name.map_or_else(|| format!("gene{}", genes.len() + 1), unescaped);
            let mut gene = join(parts, name, length, is_circular)?;
            if !genes
                .iter()
                .any(|known| (&known.exons, known.reverse, known.phase) == (&gene.exons, gene.reverse, gene.phase))
            {
                let stem = gene.name.clone();
                for number in 2.. {
                    if genes.iter().all(|known| known.name != gene.name) {
                        break;
                    }
                    gene.name = format!("{stem}_{number}");
                }
                genes.push(gene);
            }
        }
        Ok(genes)
    }
}

/// The lines of each coding sequence. One that several transcripts share is in each.
fn group<'a>(coding: impl Iterator<Item = &'a Feature>, by_id: &FxHashMap<&str, &Feature>) -> Vec<Vec<&'a Feature>> {
    let (mut groups, mut indices) = (Vec::<Vec<_>>::new(), FxHashMap::default());
    for feature in coding {
        let parents = feature.get("Parent").into_iter().flat_map(|parents| parents.split(','));
        let is_transcript = |id: &&str| by_id.get(id).is_some_and(|parent| TRANSCRIPTS.contains(&parent.kind.as_str()));
        let is_peptide = feature.kind.starts_with("mat");
        let mut keys: Vec<_> = parents.filter(|id| !is_peptide && is_transcript(id)).map(Some).collect();
        if keys.is_empty() {
            let shared =
                ["transcript_id", "Parent"].into_iter().filter(|_| !is_peptide).find_map(|key| feature.get(key));
            keys.push(feature.get("ID").or(shared));
        }
        for key in keys {
            // One parent may have two products, which only their names tell apart.
            let key = key.map(|key| (key, feature.get("Name").filter(|_| feature.get("ID").is_none())));
            let index = key.map_or(groups.len(), |key| *indices.entry(key).or_insert(groups.len()));
            groups.resize_with(groups.len().max(index + 1), Vec::new);
            groups[index].push(feature);
        }
    }
    let mut joined: Vec<Vec<&Feature>> = Vec::new();
    for parts in groups {
        match joined
            .iter_mut()
            .find(|earlier| matches!(parts[..], [part] if earlier.iter().all(|it| it.continues_in(part))))
        {
            Some(earlier) => earlier.extend(parts),
            None => joined.push(parts),
        }
    }
    joined
}

fn join(mut parts: Vec<&Feature>, name: String, length: u32, is_circular: bool) -> Result<Gene> {
    parts.sort_by_key(|part| (part.span.start, part.span.end));
    let crosses_origin = is_circular && parts[0].span.start == 0 && parts[parts.len() - 1].span.end == length;
    if crosses_origin {
        // The gene starts after the widest gap between its parts.
        let widest =
            (1..parts.len()).max_by_key(|&next| parts[next].span.start.saturating_sub(parts[next - 1].span.end));
        parts.rotate_left(widest.unwrap_or(0));
    }
    let reverse = parts[0].reverse;
    let mut exons = Vec::new();
    for Feature { span, line, reverse: own, .. } in &parts {
        let wrong = |problem: String| Err(Error::new(problem).at("line", *line));
        if *own != reverse {
            return wrong(format!("{name} lies on both strands; give each part an ID of its own"));
        }
        if span.end > length && (!is_circular || span.end - length > length) {
            return wrong(format!(
                "{name} ends at {}, past the contig's {length} bases; give the GFF3 of the same reference",
                span.end
            ));
        }
        // A feature that crosses the origin counts on past the end.
        let laps = [
            Span::new(span.start, span.end.min(length)),
            Span::new(span.start.saturating_sub(length), span.end.saturating_sub(length)),
        ];
        exons.extend(laps.into_iter().filter(|lap| !lap.is_empty()));
    }
    if reverse {
        exons.reverse();
        parts.reverse();
    }
    Ok(Gene { name, exons, reverse, phase: parts[0].phase })
}

/// One gene from a 1-based position to the contig's end, or, if it is negative, as far from the end to the start.
pub(super) fn frame(start: i32, length: u32) -> Result<Gene> {
    let skipped = start.unsigned_abs().saturating_sub(1);
    if skipped >= length {
        refuse!("--frame {start} lies past the end of a contig of {length} positions; give the first codon's position");
    }
    let exon = if start < 0 { Span::new(0, length - skipped) } else { Span::new(skipped, length) };
    Ok(Gene { name: "ORF".into(), exons: vec![exon], reverse: start < 0, phase: 0 })
}
