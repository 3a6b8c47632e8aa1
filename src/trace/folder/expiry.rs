//! Elements that are deleted a while after their last `put`.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Folder;
use crate::base::{Diagnostic, Number};
use crate::graph::{ElementId, Time};

/// How long an element may go without a `put`, and when that time is up.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Lease {
    length: Number,
    pub end: Number,
    /// The line of the `put`, which stands for that of the deletion.
    line: u32,
}

/// The leases of living elements.
#[derive(Clone, Debug, Default)]
pub struct Leases {
    by_element: FxHashMap<ElementId, Lease>,
    by_end: BTreeSet<(Number, ElementId)>,
}

impl Leases {
    /// When the last one runs out.
    pub fn last_end(&self) -> Option<&Number> {
        self.by_end.last().map(|(end, _)| end)
    }

    /// Each with its element.
    pub fn all(&self) -> impl Iterator<Item = (ElementId, &Lease)> {
        self.by_element.iter().map(|(element, lease)| (*element, lease))
    }

    /// Ends the lease of an element, and gives it.
    #[inline]
    pub fn cancel(&mut self, element: ElementId) -> Option<Lease> {
        let lease = if self.by_element.is_empty() { None } else { self.by_element.remove(&element) }?;
        self.by_end.remove(&(lease.end.clone(), element));
        Some(lease)
    }
}

impl Folder {
    /// When the last element that has a `for` will be deleted.
    pub fn last_expiry(&self) -> Option<&Number> {
        self.leases.last_end()
    }

    /// A lease that starts now.
    pub(super) fn lease(&self, length: &Number) -> Result<Lease, Diagnostic> {
        let now = self.history.time(self.now()?).known();
        let now = now.ok_or_else(|| self.error("`for` cannot start at a time that is unknown"))?;
        Ok(Lease { length: length.clone(), end: now + length, line: self.line })
    }

    /// Gives a lease to an element that has none.
    pub(super) fn grant(&mut self, element: ElementId, lease: Lease) {
        self.leases.by_end.insert((lease.end.clone(), element));
        self.leases.by_element.insert(element, lease);
    }

    /// Starts an element's lease again, with a new length or with the one that it had.
    pub(super) fn renew(&mut self, element: ElementId, length: Option<&Number>) -> Result<(), Diagnostic> {
        let before = self.leases.cancel(element);
        if let Some(length) = length.or(before.as_ref().map(|lease| &lease.length)) {
            let lease = self.lease(length)?;
            self.grant(element, lease);
        }
        Ok(())
    }

    /// Deletes the elements whose lease ends at a time that `is_due`, each at that time.
    ///
    /// The clock calls this only for times that it leaves behind, so a `put` at the last instant is in time.
    #[inline]
    pub fn expire(&mut self, is_due: impl Fn(&Number) -> bool) {
        while let Some((end, element)) = self.leases.by_end.first().filter(|(end, _)| is_due(end)).cloned() {
            if self.history.times.last().and_then(Time::known) != Some(&end) {
                self.history.times.push(Time::Known(end));
                self.last_known = Some(self.history.end());
            }
            let line = self.leases.cancel(element).map_or(0, |lease| lease.line);
            let present_line = std::mem::replace(&mut self.line, line);
            self.remove(element);
            self.line = present_line;
        }
    }
}
