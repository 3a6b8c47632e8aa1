//! The shape of a slice: all that its verdict depends on. Slices of one shape have one verdict.
//!
//! A slice's formula is a tree of candidates with two kinds of leaf. A leaf that is the same at all times
//! that matter enters the shape as that truth value, so names and values drop out. The others compare a
//! time variable with a constant time. Eliminating the variables leaves comparisons between such
//! constants, each shifted by bounds of the windows on the way to its variable. So the shape keeps the
//! ranks of the shifted constants. Where that argument fails, the slice has no shape.

use smallvec::SmallVec;

use crate::base::Number;

/// With more shifts than this for one time, ranking costs more than solving.
const MAX_SHIFTS: usize = 81;

/// What a slice's verdict depends on.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Shape {
    tokens: Vec<u32>,
    numbers: Vec<Number>,
}

/// The fixed words of a shape. Counts and ranks stand between them, at places that the words announce.
#[derive(Clone, Copy, Debug)]
pub enum Word {
    False,
    True,
    Time,
    Candidate,
    Close,
    Pinned,
    Floating,
    Limit,
    Pieces,
    Raw,
    Merged,
    Missing,
    Number,
    Text,
}

/// The sums of window bounds that can lie between a time variable and the fixed time that it stems from.
pub type Shifts = SmallVec<[Number; 4]>;

/// Builds the shape of one slice.
#[derive(Debug, Default)]
pub struct Recorder {
    shape: Shape,
    /// The shifted constants that wait to be ranked.
    times: Vec<Number>,
    order: Vec<u32>,
    is_shapeless: bool,
}

/// The state of a recorder at some point, to go back to.
#[derive(Clone, Copy, Debug)]
pub struct Mark([usize; 3], bool);

impl Shape {
    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        size_of::<Shape>() + size_of_val(&self.tokens[..]) + size_of_val(&self.numbers[..])
    }
}

impl Recorder {
    /// The shape so far, unless the slice has none.
    pub fn shape(&self) -> Option<&Shape> {
        (!self.is_shapeless).then_some(&self.shape)
    }

    /// Notes that the verdict depends on something that a shape cannot hold.
    pub fn give_up(&mut self) {
        self.is_shapeless = true;
    }

    /// Adds a word.
    #[inline]
    pub fn word(&mut self, word: Word) {
        self.shape.tokens.push(word as u32);
    }

    /// Adds a truth value, and returns it.
    #[inline]
    pub fn truth(&mut self, truth: bool) -> Option<bool> {
        self.word(if truth { Word::True } else { Word::False });
        Some(truth)
    }

    /// Adds a word and a small number.
    #[inline]
    pub fn tagged(&mut self, word: Word, code: u32) {
        self.shape.tokens.extend([word as u32, code]);
    }

    /// Adds a number exactly.
    pub fn number(&mut self, number: &Number) {
        self.word(Word::Number);
        self.shape.numbers.push(number.clone());
    }

    /// Adds a constant time that is compared with a variable that has these shifts.
    #[inline]
    pub fn time(&mut self, time: &Number, shifts: &Shifts) {
        self.word(Word::Time);
        self.times.push(time.clone());
        self.times.extend(shifts.iter().skip(1).map(|shift| time - shift));
    }

    /// The shifts of a variable that lies one of `distances` from a variable with the shifts `outer`.
    /// The first shift is always zero.
    pub fn widen(&mut self, outer: &Shifts, distances: &[Number]) -> Shifts {
        let mut shifts = outer.clone();
        if outer.len() * (distances.len() + 1) > MAX_SHIFTS {
            self.give_up();
            return shifts;
        }
        shifts.extend(distances.iter().flat_map(|distance| outer.iter().map(move |shift| shift + distance)));
        shifts
    }

    /// Replaces the times added since `mark` by their ranks among one another.
    pub fn rank_since(&mut self, mark: Mark) {
        let times = &self.times[mark.0[2]..];
        self.order.clear();
        self.order.extend(0..times.len() as u32);
        self.order.sort_unstable_by_key(|position| &times[*position as usize]);
        let first = self.shape.tokens.len();
        self.shape.tokens.resize(first + times.len(), 0);
        let mut rank = 0;
        for pair in self.order.windows(2) {
            rank += u32::from(times[pair[0] as usize] != times[pair[1] as usize]);
            self.shape.tokens[first + pair[1] as usize] = rank;
        }
        self.times.truncate(mark.0[2]);
    }

    /// The present state.
    #[inline]
    pub fn mark(&self) -> Mark {
        Mark([self.shape.tokens.len(), self.shape.numbers.len(), self.times.len()], self.is_shapeless)
    }

    /// Forgets what was added since `mark`.
    #[inline]
    pub fn roll_back(&mut self, Mark([tokens, numbers, times], is_shapeless): Mark) {
        self.shape.tokens.truncate(tokens);
        self.shape.numbers.truncate(numbers);
        self.times.truncate(times);
        self.is_shapeless = is_shapeless;
    }

    /// Starts on another slice.
    pub fn clear(&mut self) {
        self.roll_back(Mark([0; 3], false));
    }
}
