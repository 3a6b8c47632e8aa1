//! Many numbered lists that can each grow, stored in one vector.

use std::ops::Range;

use super::prefetch;

/// Numbered lists, all empty at first. Millions of short ones cost far less than a `Vec` each.
///
/// A list that is last in the vector grows in place. Any other that is full moves to the end, with room for
/// as many items again.
#[derive(Clone, Debug)]
pub struct Lists<T> {
    places: Vec<Place>,
    items: Vec<T>,
}

/// Where a list is stored.
#[derive(Clone, Copy, Debug, Default)]
struct Place {
    start: u32,
    /// Its length, and in the top bit whether it has room up to the next power of two.
    length: u32,
}

const HAS_ROOM: u32 = 1 << 31;

/// New lists mostly come one by one, and making room for each by itself costs more than filling it.
const PLACES_AT_ONCE: usize = 64;

impl Place {
    /// An empty list starts at 0, which stays within the items however many are popped.
    fn of(start: u32, length: u32) -> Place {
        if length == 0 { Place::default() } else { Place { start, length } }
    }
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists { places: Vec::new(), items: Vec::new() }
    }
}

impl<T: Clone> Lists<T> {
    /// Only list 0, with these items.
    pub fn single(items: Vec<T>) -> Lists<T> {
        Lists { places: vec![Place { start: 0, length: items.len() as u32 }], items }
    }

    /// So many lists, with items that each come with the number of theirs. That is much quicker than pushing them.
    pub fn grouped(count: usize, numbered: &[(u32, T)]) -> Lists<T> {
        let mut places = vec![Place::default(); count];
        numbered.iter().for_each(|(list, _)| places[*list as usize].length += 1);
        let mut start = 0;
        for place in &mut places {
            (*place, start) = (Place::of(start, place.length), start + place.length);
            place.length = 0;
        }
        let mut items: Vec<T> = numbered.iter().map(|(_, item)| item.clone()).collect();
        for (list, item) in numbered {
            let place = &mut places[*list as usize];
            items[(place.start + place.length) as usize] = item.clone();
            place.length += 1;
        }
        Lists { places, items }
    }

    /// The positions of a list's items in [`Lists::storage`].
    #[inline]
    pub fn range(&self, list: u32) -> Range<usize> {
        let place = self.places.get(list as usize).copied().unwrap_or_default();
        prefetch::beyond(&self.places, list as usize);
        prefetch::beyond(&self.items, place.start as usize);
        place.start as usize..(place.start + (place.length & !HAS_ROOM)) as usize
    }

    /// The items of all lists, with stale copies in the gaps between them.
    #[inline]
    pub fn storage(&self) -> &[T] {
        &self.items
    }

    /// A list's items.
    #[inline]
    pub fn get(&self, list: u32) -> &[T] {
        &self.items[self.range(list)]
    }

    /// A list's items, to change them.
    pub fn get_mut(&mut self, list: u32) -> &mut [T] {
        let range = self.range(list);
        &mut self.items[range]
    }

    /// The length of the longest list.
    pub fn longest(&self) -> usize {
        self.places.iter().map(|place| place.length & !HAS_ROOM).max().unwrap_or(0) as usize
    }

    /// Adds an item to the end of a list, which may move the list.
    #[inline]
    pub fn push(&mut self, list: u32, item: T) {
        if list as usize >= self.places.len() {
            self.places.resize((list as usize + 1).next_multiple_of(PLACES_AT_ONCE), Place::default());
        }
        let (range, end) = (self.range(list), self.items.len());
        let place = &mut self.places[list as usize];
        if range.is_empty() {
            *place = Place { start: end as u32, length: 0 };
            self.items.push(item);
        } else if place.length & HAS_ROOM != 0 && !range.len().is_power_of_two() {
            self.items[range.end] = item;
        } else if range.end == end {
            place.length &= !HAS_ROOM;
            self.items.push(item);
        } else {
            *place = Place { start: end as u32, length: place.length | HAS_ROOM };
            let room = (range.len() + 1).next_power_of_two();
            self.items.extend_from_within(range);
            self.items.resize(end + room, item);
        }
        place.length += 1;
    }

    /// Gives an empty list its items.
    #[inline]
    pub fn fill(&mut self, list: u32, items: impl Iterator<Item = T>) {
        debug_assert!(self.range(list).is_empty());
        let start = self.items.len();
        self.items.extend(items);
        self.places.resize(self.places.len().max(list as usize + 1), Place::default());
        self.places[list as usize] = Place::of(start as u32, (self.items.len() - start) as u32);
    }

    /// Drops a list's last item.
    pub fn pop(&mut self, list: u32) {
        let range = self.range(list);
        if range.is_empty() {
            return;
        }
        if range.end == self.items.len() && !self.has_room(list) {
            self.items.pop();
        }
        let place = &mut self.places[list as usize];
        *place =
            if range.len() == 1 { Place::default() } else { Place { length: place.length - 1, ..*place } };
    }

    fn has_room(&self, list: u32) -> bool {
        self.places[list as usize].length & HAS_ROOM != 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_behave_like_vectors() {
        let (mut random, mut vectors) = (fastrand::Rng::with_seed(1), vec![Vec::new(); 9]);
        let first: Vec<(u32, i32)> = (-20..0).map(|item| (random.u32(..5), item)).collect();
        first.iter().for_each(|(list, item)| vectors[*list as usize].push(*item));
        let mut lists = Lists::grouped(6, &first);
        let mut list = 0;
        for item in 0..5000 {
            list = if random.bool() { list } else { random.u32(..8) };
            if random.u8(..5) < 2 {
                lists.pop(list);
                vectors[list as usize].pop();
            } else {
                lists.push(list, item);
                vectors[list as usize].push(item);
            }
            assert!((0..).zip(&vectors).all(|(list, vector)| lists.get(list) == vector));
        }
        assert_eq!(Some(lists.longest()), vectors.iter().map(Vec::len).max());
    }

    #[test]
    fn an_empty_list_can_be_read_after_those_before_it_have_shrunk() {
        let mut lists = Lists::grouped(2, &[(0, 'a')]);
        lists.fill(2, std::iter::empty());
        lists.push(3, 'b');
        [3, 0].into_iter().for_each(|list| lists.pop(list));
        assert!((0..4).all(|list| lists.get(list).is_empty()));
    }

    #[test]
    fn interleaved_growth_wastes_a_bounded_share() {
        let mut lists = Lists::default();
        (0..9000).for_each(|item| lists.push(item % 3, item));
        assert!(lists.storage().len() <= 4 * 9000);
    }
}
