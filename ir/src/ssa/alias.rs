//! Whether two addresses can touch the same byte.

use super::{Address, Function, Overlaps, Reach, Reference, Region};

impl Function {
    pub fn may_overlap(&self, a: &Address, b: &Address) -> bool {
        Reference::may_overlap(&self.references, (a.region, a.reach), (b.region, b.reach))
    }
}

impl Reference {
    /// Whether two sets of bytes can meet, in a function with these references.
    pub fn may_overlap(references: &[Reference], a: (Region, Reach), b: (Region, Reach)) -> bool {
        a.0 == b.0 && a.1.meets(b.1)
            || a.0 != b.0 && Self::admits(references, a.0, b) && Self::admits(references, b.0, a)
    }

    /// Whether anything is known that keeps all of `region` apart from `other`, which is in another region.
    fn admits(references: &[Reference], region: Region, other: (Region, Reach)) -> bool {
        let Region::Reference(index) = region else {
            return matches!(other.0, Region::Reference(_)) && matches!(region, Region::Variables | Region::Image(_));
        };
        match (&references[index as usize].overlaps, other.0) {
            (Overlaps::Anything, _) => true,
            (Overlaps::Only { references, .. }, Region::Reference(other)) => references.contains(&other),
            (Overlaps::Only { fixed, .. }, _) => fixed.iter().any(|it| it.0 == other.0 && it.1.meets(other.1)),
        }
    }
}
