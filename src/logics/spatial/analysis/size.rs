//! Bounds on how many edges a graph has.

/// An interval of edge counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub least: usize,
    pub most: usize,
}

impl Size {
    /// Every count.
    pub const ANY: Size = Size { least: 0, most: usize::MAX };
    /// Every count but zero.
    pub const SOME: Size = Size { least: 1, most: usize::MAX };
    /// No count at all.
    pub const NONE: Size = Size { least: usize::MAX, most: 0 };

    /// One count.
    pub const fn exactly(count: usize) -> Size {
        Size { least: count, most: count }
    }

    /// Whether a count is within it.
    pub fn admits(self, count: usize) -> bool {
        (self.least..=self.most).contains(&count)
    }

    /// The counts of a graph made of one part of each size.
    pub fn sum(sizes: impl IntoIterator<Item = Size>) -> Size {
        sizes.into_iter().fold(Size::exactly(0), |sum, size| match (sum, size) {
            (Size::NONE, _) | (_, Size::NONE) => Size::NONE,
            _ => {
                Size { least: sum.least.saturating_add(size.least), most: sum.most.saturating_add(size.most) }
            }
        })
    }

    /// The counts that all admit.
    pub fn meet(sizes: impl IntoIterator<Item = Size>) -> Size {
        let meet = |a: Size, b: Size| Size { least: a.least.max(b.least), most: a.most.min(b.most) };
        Some(sizes.into_iter().fold(Size::ANY, meet))
            .filter(|size| size.least <= size.most)
            .unwrap_or(Size::NONE)
    }

    /// The smallest interval around all.
    pub fn join(sizes: impl IntoIterator<Item = Size>) -> Size {
        let join = |a: Size, b: Size| Size { least: a.least.min(b.least), most: a.most.max(b.most) };
        sizes.into_iter().fold(Size::NONE, join)
    }
}
