//! The examples of `--help`, and the man page and completions that come from the argument definitions.

use std::io::{self, Write};

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

pub const EXAMPLES: &str = "\
Examples:
  quasiscope demo                              explore a built-in sample
  quasiscope sample.bam                        explore aligned reads
  quasiscope R1.fq.gz R2.fq.gz -r ref.fasta    map a pair of FASTQ files first
  quasiscope run genomes.fasta -o result       write the strains, with no screen
  quasiscope result                            open a written result again

Exit status: 0 for success, 1 for bad input, 2 for bad usage.";

pub const RUN_EXAMPLES: &str = "\
Examples:
  quasiscope run sample.bam -o result
  quasiscope run sample.bam -o result -r ref.fasta --genes genes.gff3 --svg --bam
  quasiscope run sample.bam -o pol --region HXB2:2253-3869 -k 5
  samtools view -h -q 30 sample.cram | quasiscope run - -o result";

pub const SIMULATE_EXAMPLES: &str = "\
Examples:
  quasiscope simulate -o mix
  quasiscope simulate -o mix --strains 10 --diversity 1% --error-rate 0.007
  quasiscope simulate -o mix --freqs 0.9,0.1 --long --indels 4 --length 9000
  quasiscope simulate -o mix --genomes --reads 2000 --length 30000 --diversity 0.2%";

pub const EVALUATE_EXAMPLES: &str = "\
Examples:
  quasiscope evaluate result --truth mix/truth.fasta --region ref:151-1150
  quasiscope evaluate result --labels lineages.tsv --json";

pub const COMPARE_EXAMPLES: &str = "\
Examples:
  quasiscope compare day0 day7 day28 > strains.tsv
  quasiscope compare results/* --long --max-mismatches 2";

pub const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  quasiscope completions bash > ~/.local/share/bash-completion/completions/quasiscope
  quasiscope completions fish > ~/.config/fish/completions/quasiscope.fish";

pub const MAN_EXAMPLES: &str = "\
Examples:
  quasiscope man | man -l -
  quasiscope man > ~/.local/share/man/man1/quasiscope.1";

pub fn completions(out: &mut impl Write, shell: Shell, mut program: Command) -> io::Result<()> {
    // The generator panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut program, super::NAME, &mut script);
    out.write_all(&script)
}

/// One page, with a section for each command.
pub fn man_page(out: &mut impl Write, program: Command) -> io::Result<()> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let page = Man::new(program.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    out.write_all(sections(&program)?.as_bytes())?;
    for command in program.get_subcommands() {
        let title = format!("{} {}", super::NAME, command.get_name()).to_uppercase();
        write!(out, ".SH \"{title}\"\n{}", sections(command)?.replace("\n.SH ", "\n.SS "))?;
    }
    Ok(())
}

fn sections(command: &Command) -> io::Result<String> {
    let (page, mut roff) = (Man::new(command.clone()), Vec::new());
    page.render_synopsis_section(&mut roff)?;
    page.render_description_section(&mut roff)?;
    page.render_options_section(&mut roff)?;
    if let Some(examples) = command.get_after_help() {
        // Unfilled, so that each example keeps its line.
        let examples = examples.to_string();
        writeln!(roff, ".SH EXAMPLES\n.nf\n{}\n.fi", examples.trim_start_matches("Examples:\n").replace('-', "\\-"))?;
    }
    Ok(String::from_utf8_lossy(&roff).into_owned())
}
