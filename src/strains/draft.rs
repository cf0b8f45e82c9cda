//! Strains as a solver proposes them, and the reviewer's decisions about them.

use xxhash_rust::xxh3::Xxh3;

use super::{Action, Decision, Flag, StrainId};
use crate::sample::{Change, Contig, Edit};

/// A strain that has no rows or name yet.
#[derive(Clone, Debug)]
pub struct Draft {
    pub id: StrainId,
    /// Its departures from the backbone at the sites, ascending.
    pub edits: Vec<Edit>,
    /// As last fitted.
    pub frequency: f64,
    pub standing: Standing,
    /// The solver's doubts.
    pub flags: Vec<Flag>,
    pub note: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Standing {
    Kept,
    LeftOut {
        reason: String,
    },
    /// Its rows count for another draft, given by index, which is kept.
    Merged {
        into: usize,
    },
}

impl Draft {
    pub fn new(contig: &Contig, edits: Vec<Edit>, frequency: f64) -> Self {
        let mut digest = Xxh3::new();
        for edit in &edits {
            digest.update(&edit.position.to_le_bytes());
            match edit.change {
                Change::Substitution(cell) => digest.update(&[b'=', cell]),
                Change::Deletion(length) => digest.update(format!("-{length};").as_bytes()),
                Change::Insertion(index) => {
                    digest.update(&[b"+", &contig.insertions[index as usize][..], b";"].concat())
                }
            }
        }
        let id = StrainId(format!("{:016x}", digest.digest()));
        Self { id, edits, frequency, standing: Standing::Kept, flags: vec![], note: None }
    }

    pub fn is_kept(&self) -> bool {
        self.standing == Standing::Kept
    }

    pub fn leave_out(&mut self, reason: impl Into<String>) {
        self.standing = Standing::LeftOut { reason: reason.into() };
    }
}

/// Leaves out the strains under a frequency, but never the commonest.
pub fn leave_out_rare(drafts: &mut [Draft], least: f64) {
    let commonest = drafts.iter().filter(|draft| draft.is_kept()).map(|draft| draft.frequency).fold(0.0, f64::max);
    for draft in drafts.iter_mut().filter(|draft| draft.is_kept() && draft.frequency < least.min(commonest)) {
        draft.leave_out(format!("rarer than the least frequency reported, {least}"));
    }
}

/// Applies decisions in order. One that names no draft, or that would leave no strain, has no effect.
pub fn review<'a>(drafts: &mut [Draft], decisions: impl Iterator<Item = &'a Decision>) {
    for decision in decisions {
        let find = |id: &StrainId| drafts.iter().position(|draft| draft.id == *id);
        let Some(subject) = find(&decision.strain) else { continue };
        let others_kept = drafts.iter().enumerate().any(|(index, draft)| index != subject && draft.is_kept());
        let standing = match &decision.action {
            Action::Reject if others_kept => Standing::LeftOut { reason: "rejected in review".to_owned() },
            Action::Reject => continue,
            Action::Merge { into } => match find(into).filter(|&into| into != subject && drafts[into].is_kept()) {
                Some(into) => Standing::Merged { into },
                None => continue,
            },
            Action::Promote => Standing::Kept,
            Action::Note { text } => {
                drafts[subject].note = Some(text.clone()).filter(|text| !text.is_empty());
                continue;
            }
        };
        if standing != Standing::Kept {
            let followers = drafts.iter_mut().filter(|draft| draft.standing == Standing::Merged { into: subject });
            followers.for_each(|draft| draft.standing = standing.clone());
        }
        drafts[subject].standing = standing;
    }
}
