//! Random files, each part with its meaning as a function. This shares no code with the product.

use std::rc::Rc;

use fastrand::Rng;

pub type Times = (i64, i64);

/// A schedule for the intervals `X0`, `X1`, ..., the Booleans `p` and `q`, and the parameter `a`.
#[derive(Clone, Debug)]
pub struct World {
    pub intervals: Vec<Times>,
    pub booleans: [bool; 2],
    pub parameter: i64,
}

/// The four endpoints that the gaps lie between, inside a relation's parentheses.
type Points = [i64; 4];

type Meaning<T> = Rc<dyn Fn(&World, &Points) -> T>;

/// A piece of a file, and its value.
#[derive(Clone)]
pub struct Piece<T> {
    pub text: String,
    meaning: Meaning<T>,
}

impl<T> Piece<T> {
    pub fn new(text: impl Into<String>, meaning: impl Fn(&World, &Points) -> T + 'static) -> Piece<T> {
        Piece { text: text.into(), meaning: Rc::new(meaning) }
    }

    pub fn at(&self, world: &World) -> T {
        (self.meaning)(world, &[0; 4])
    }
}

impl Piece<bool> {
    pub fn and(self, other: Piece<bool>) -> Piece<bool> {
        Piece::new(format!("{} and {}", self.text, other.text), move |w, _| self.at(w) && other.at(w))
    }
}

pub const ALLEN: [&str; 13] = [
    "before",
    "meets",
    "overlaps",
    "starts",
    "during",
    "finishes",
    "equals",
    "finished_by",
    "contains",
    "started_by",
    "overlapped_by",
    "met_by",
    "after",
];

pub fn relates(x: Times, relation: &str, y: Times) -> bool {
    match relation {
        "before" => x.1 < y.0,
        "meets" => x.1 == y.0,
        "overlaps" => x.0 < y.0 && y.0 < x.1 && x.1 < y.1,
        "starts" => x.0 == y.0 && x.1 < y.1,
        "during" => y.0 < x.0 && x.1 < y.1,
        "finishes" => y.0 < x.0 && x.1 == y.1,
        "equals" => x == y,
        "precedes" => x.1 <= y.0,
        "within" => y.0 <= x.0 && x.1 <= y.1,
        "finished_by" => relates(y, "finishes", x),
        "contains" => relates(y, "during", x),
        "started_by" => relates(y, "starts", x),
        "overlapped_by" => relates(y, "overlaps", x),
        "met_by" => relates(y, "meets", x),
        "after" => relates(y, "before", x),
        _ => panic!("no relation {relation}"),
    }
}

pub struct Generator {
    pub random: Rng,
    pub intervals: usize,
    /// Whether terms may be more than differences.
    pub has_sums: bool,
}

impl Generator {
    pub fn span(&mut self) -> Piece<Times> {
        if self.random.u8(..6) > 0 {
            let index = self.random.usize(..self.intervals);
            return Piece::new(format!("X{index}"), move |world, _| world.intervals[index]);
        }
        let (x, y) = (self.span(), self.span());
        Piece::new(format!("{{{}, {}}}", x.text, y.text), move |world, _| {
            let (x, y) = (x.at(world), y.at(world));
            (x.0.min(y.0), x.1.max(y.1))
        })
    }

    pub fn term(&mut self, has_gaps: bool) -> Piece<i64> {
        let span = self.span();
        match self.random.u8(..if self.has_sums { 8 } else { 6 }) {
            0..6 if has_gaps => {
                let gaps = [("I", 1, 0), ("J", 2, 1), ("K", 3, 2), ("L", 2, 0), ("M", 3, 1), ("N", 3, 0)];
                let (name, later, earlier) = self.pick(&gaps);
                Piece::new(name, move |_, points| points[later] - points[earlier])
            }
            0 => Piece::new(format!("start({})", span.text), move |w, _| span.at(w).0),
            1 => Piece::new(format!("end({})", span.text), move |w, _| span.at(w).1),
            2 | 3 => Piece::new(format!("len({})", span.text), move |w, _| span.at(w).1 - span.at(w).0),
            4 => Piece::new(format!("end({}) - a", span.text), move |w, _| span.at(w).1 - w.parameter),
            5 => {
                let other = self.span();
                let text = format!("-start({}) + end({})", span.text, other.text);
                Piece::new(text, move |w, _| other.at(w).1 - span.at(w).0)
            }
            _ => {
                let (rest, factor) = (self.term(has_gaps), self.pick(&[-3_i64, -2, -1, 1, 2, 3]));
                let sign = if factor < 0 { "-" } else { "+" };
                let text = format!("{} {sign} {} * end({})", rest.text, factor.abs(), span.text);
                Piece::new(text, move |w, points| (rest.meaning)(w, points) + factor * span.at(w).1)
            }
        }
    }

    pub fn formula(&mut self, depth: usize) -> Piece<bool> {
        if depth == 0 || self.random.u8(..4) == 0 {
            return self.atom();
        }
        let (left, right) = (self.formula(depth - 1), self.formula(depth - 1));
        let connective = self.pick(&["not", "and", "or", "or", "implies", "iff"]);
        if connective == "not" {
            return Piece::new(format!("not {}", left.text), move |w, _| !left.at(w));
        }
        Piece::new(format!("({} {connective} {})", left.text, right.text), move |w, _| match connective {
            "and" => left.at(w) && right.at(w),
            "or" => left.at(w) || right.at(w),
            "implies" => !left.at(w) || right.at(w),
            _ => left.at(w) == right.at(w),
        })
    }

    fn atom(&mut self) -> Piece<bool> {
        match self.random.u8(..10) {
            0 => {
                let index = self.random.usize(..2);
                Piece::new(["p", "q"][index], move |world, _| world.booleans[index])
            }
            1 => {
                let spans: Vec<_> = (0..self.random.usize(2..=3)).map(|_| self.span()).collect();
                let texts: Vec<&str> = spans.iter().map(|span| span.text.as_str()).collect();
                Piece::new(format!("disjoint({})", texts.join(", ")), move |w, _| {
                    let apart = |x: Times, y: Times| x.1 <= y.0 || y.1 <= x.0;
                    (0..spans.len()).all(|i| (0..i).all(|j| apart(spans[i].at(w), spans[j].at(w))))
                })
            }
            2..5 => self.comparison(false),
            _ => self.relations(),
        }
    }

    fn relations(&mut self) -> Piece<bool> {
        let (x, y) = (self.span(), self.span());
        let (mut texts, mut alternatives) = (Vec::new(), Vec::new());
        for _ in 0..self.pick(&[1, 2, 4, 8]) {
            let name = self.pick(&[&ALLEN[..], &["precedes", "within"]].concat());
            let condition = (self.random.u8(..4) == 0).then(|| self.comparison(true));
            texts.push(condition.as_ref().map_or(name.to_owned(), |c| format!("{name}({})", c.text)));
            alternatives.push((name, condition));
        }
        Piece::new(format!("{} {} {}", x.text, texts.join("|"), y.text), move |w, _| {
            let (x, y) = (x.at(w), y.at(w));
            alternatives.iter().any(|(name, condition)| {
                relates(x, name, y)
                    && condition.as_ref().is_none_or(|condition| {
                        let mut points = [x.0, x.1, y.0, y.1];
                        points.sort_unstable();
                        (condition.meaning)(w, &points)
                    })
            })
        })
    }

    fn comparison(&mut self, has_gaps: bool) -> Piece<bool> {
        let (term, bound) = (self.term(has_gaps), self.random.i64(0..5));
        let operator = self.pick(&["<", "<=", "=", "!=", ">=", ">"]);
        Piece::new(format!("{} {operator} {bound}", term.text), move |world, points| {
            let value = (term.meaning)(world, points);
            operator == "!=" && value != bound
                || operator.contains('<') && value < bound
                || operator.contains('>') && value > bound
                || operator != "!=" && operator.contains('=') && value == bound
        })
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }
}
