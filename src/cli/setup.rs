//! What the commands that put properties and a trace to a solver do before their own work.

use super::inputs::{EngineOptions, Loaded, PropertyOptions, ViewOptions};
use super::watch::{self, Bar};
use super::watchdog::Watchdog;
use crate::ask::{Problem, View};
use crate::base::{Diagnostic, Limits};
use crate::engine::{Engine, Settings, Stats};
use crate::mtgl::{ParameterSetting, Property, PropertyFile};

/// A command that has its solver and its properties, but has not read its trace yet.
pub struct Setup<'a> {
    pub settings: Settings,
    pub stats: Stats,
    pub bar: Bar,
    pub watchdog: Watchdog,
    limits: Limits,
    file: PropertyFile,
    properties: &'a PropertyOptions,
    view: &'a ViewOptions,
}

impl<'a> Setup<'a> {
    /// Finds the solver, parses the properties, and starts to watch the memory.
    pub fn new(
        properties: &'a PropertyOptions,
        view: &'a ViewOptions,
        engine: &EngineOptions,
    ) -> Result<Setup<'a>, Diagnostic> {
        Ok(Setup {
            settings: engine.settings()?,
            stats: Stats::default(),
            bar: Bar::new(),
            watchdog: engine.solving.limits.watchdog(),
            limits: engine.limits(),
            file: view.parse(properties)?,
            properties,
            view,
        })
    }

    /// The names of the chosen properties, in the order of the file.
    pub fn names(&self) -> Vec<String> {
        let chosen = &self.properties.names;
        let names = self.file.property_names().map(str::to_owned);
        names.filter(|name| chosen.is_empty() || chosen.contains(name)).collect()
    }

    /// Reads the trace, and hands the problem and the chosen properties to `work`, which Ctrl-C cancels.
    /// The watchdog allows it a time-out for each property.
    pub fn run<T>(
        &self,
        parameters: &[ParameterSetting],
        work: impl FnOnce(Problem, &View, Vec<&Property>) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        let engine = Engine { settings: &self.settings, stats: &self.stats, progress: Some(&self.bar) };
        let mut loaded = None;
        let (problem, view) = self.watchdog.reading(&self.view.traces, || {
            let history = self.view.read(Some(self.settings.threads), &self.stats)?;
            engine.prepare_for(&history, &self.limits.budget());
            let read = self.view.resolve(history, &self.file, parameters, &self.stats)?;
            let Loaded { specification, history, view } = &*loaded.insert(read);
            Problem::new(specification, history, view, engine, self.limits.clone())
                .map(|problem| (problem, view))
        })?;
        let properties = problem.specification.select(&self.properties.names)?;
        watch::cancel_on_ctrl_c(self.limits.cancellation.clone());
        self.watchdog.await_answers(properties.len());
        let result = work(problem, view, properties);
        self.watchdog.await_answers(0);
        result
    }
}
