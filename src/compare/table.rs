//! A cohort as one tab-separated table.

use std::io::{self, Write};

use super::{Cohort, Locus, Recurrence};
use crate::export::text::{Share, name_field, tsv_writer};

/// A haplotype as it is listed.
struct Entry<'a> {
    name: String,
    locus: &'a Locus,
    recurrence: &'a Recurrence,
    mutations: String,
}

impl Cohort {
    /// Within a contig, by falling number of samples and then by falling summed frequency.
    fn entries(&self) -> Vec<Entry<'_>> {
        let mut entries = Vec::new();
        for locus in &self.contigs {
            let total = |it: &Recurrence| it.sightings.iter().map(|sighting| sighting.frequency).sum::<f64>();
            let mut ranked: Vec<_> = locus.haplotypes.iter().collect();
            ranked.sort_by(|a, b| b.sightings.len().cmp(&a.sightings.len()).then(total(b).total_cmp(&total(a))));
            for &recurrence in &ranked {
                let (baseline, own) = (locus.reference.as_ref().unwrap_or(&ranked[0].sequence), &recurrence.sequence);
                let variants = own.haplotype.differences(&baseline.over(own.region), own.region, &locus.alphabet);
                let names: Vec<_> = variants.iter().map(|variant| variant.name(&locus.alphabet)).collect();
                let name = format!("haplotype_{}", entries.len() + 1);
                entries.push(Entry { name, locus, recurrence, mutations: name_field(&names.join(",")).into_owned() });
            }
        }
        entries
    }

    /// A line for each haplotype, and a column for each sample. A sample with no rows on the contig has an empty cell.
    pub fn write_wide(&self, out: impl Write) -> io::Result<()> {
        let mut table = tsv_writer(out);
        let samples = self.samples.iter().map(|name| name_field(name).into_owned());
        let titles = ["haplotype", "contig", "samples"].map(String::from).into_iter().chain(samples);
        table.write_record(titles.chain(["mutations".into()]))?;
        for Entry { name, locus, recurrence, mutations } in self.entries() {
            let mut cells = vec![String::new(); self.samples.len()];
            locus.samples.iter().for_each(|&sample| cells[sample] = "0".into());
            recurrence.sightings.iter().for_each(|it| cells[it.sample] = Share(it.frequency).to_string());
            let first = [name, name_field(&locus.name).into_owned(), recurrence.sightings.len().to_string()];
            table.write_record(first.into_iter().chain(cells).chain([mutations]))?;
        }
        table.flush()
    }

    /// A line for each strain of each sample.
    pub fn write_long(&self, out: impl Write) -> io::Result<()> {
        let mut table = tsv_writer(out);
        let titles =
            "haplotype contig sample strain frequency frequency_low frequency_high support mismatches mutations";
        table.write_record(titles.split(' '))?;
        for Entry { name, locus, recurrence, mutations } in self.entries() {
            for it in &recurrence.sightings {
                let [frequency, low, high] =
                    [it.frequency, it.interval.0, it.interval.1].map(|share| Share(share).to_string());
                let (contig, sample, mismatches) =
                    (name_field(&locus.name), name_field(&self.samples[it.sample]), it.mismatches.to_string());
                table.write_record([
                    &name,
                    &*contig,
                    &*sample,
                    &it.strain,
                    &frequency,
                    &low,
                    &high,
                    it.support,
                    &mismatches,
                    &mutations,
                ])?;
            }
        }
        table.flush()
    }
}
