//! The sample that a request asks for, got with as little reading as can be.

use std::sync::Arc;

use crate::{
    analysis::Analysis,
    export::{self, Saved},
    input::{self, Options},
    progress::Observer,
    sample::Sample,
    simulate,
};

/// Options with no path stand for the demo.
#[derive(Default)]
pub struct Samples {
    /// As it was last read. A region is cut from it.
    read: Option<(Options, Arc<Sample>)>,
    /// As it was last solved, with all that the analysis has cached.
    current: Option<(Options, Arc<Sample>, Analysis)>,
}

impl Samples {
    pub fn is_empty(&self) -> bool {
        self.read.is_none()
    }

    pub fn reopen(saved: &Saved, observer: &dyn Observer) -> Result<(Self, Arc<Sample>), String> {
        let mut samples = Self::default();
        if !saved.input.paths.is_empty() {
            let sample = saved.reload(observer).map_err(|error| error.to_string())?;
            samples.read = Some((saved.input.clone(), Arc::new(sample)));
        }
        let (sample, _) = samples.select(&saved.input, observer)?;
        match export::describes(&saved.outcome, &sample) {
            true => Ok((samples, sample)),
            false => Err(export::ReloadError::OtherRows.to_string()),
        }
    }

    pub fn select(
        &mut self,
        options: &Options,
        observer: &dyn Observer,
    ) -> Result<(Arc<Sample>, &mut Analysis), String> {
        let current = match self.current.take_if(|(held, ..)| held == options) {
            Some(current) => current,
            None => {
                let sample = self.sample(options, observer)?;
                (options.clone(), sample.clone(), Analysis::new(sample))
            }
        };
        let (_, sample, analysis) = self.current.insert(current);
        Ok((sample.clone(), analysis))
    }

    fn sample(&mut self, options: &Options, observer: &dyn Observer) -> Result<Arc<Sample>, String> {
        if self.read.is_none() && options.paths.is_empty() {
            self.read = Some((Options::default(), Arc::new(simulate::demo())));
        }
        if let Some((held, sample)) = &self.read {
            let on_disk = !held.paths.is_empty() && held.paths.iter().all(|path| path.is_file() && path != "-");
            let same_but_region = *held == Options { region: held.region.clone(), ..options.clone() };
            match &options.region {
                _ if held == options => return Ok(sample.clone()),
                Some(region) if same_but_region && (held.region.is_none() || !on_disk) => {
                    return sample.restricted(region).map(Arc::new).map_err(|error| error.to_string());
                }
                _ if !on_disk => return Err("that means reading the input again, and it is not a file.".into()),
                _ => {}
            }
        }
        let sample = Arc::new(input::load(options, observer).map_err(|error| error.to_string())?);
        self.read = Some((options.clone(), sample.clone()));
        Ok(sample)
    }
}
