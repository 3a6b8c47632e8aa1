//! Random `.trace` text over the node types `A`, `B`, `C`, the edge types `p`, `q`, and the keys `x`, `s`, `b`.

use fastrand::Rng;

use super::pick;
use crate::base::Number;
use crate::trace;

/// A concrete trace of about `size` changes.
pub fn random_trace(random: &mut Rng, size: usize) -> String {
    let step = pick(random, &["1", "1", "1", "0.5"]);
    Writer::starting(random, step, false).write(size)
}

/// A concrete trace in which a few elements live long and change about `size` times, while others come and go.
pub fn random_long_lived_trace(random: &mut Rng, size: usize) -> String {
    let mut writer = Writer::starting(random, "1", false);
    writer.lines(6);
    writer.lasting = writer.living.len();
    writer.write(size)
}

/// A concrete trace of about `size` changes to a few nodes, most of which are to the edges between them.
pub fn random_network_trace(random: &mut Rng, size: usize) -> String {
    let mut writer = Writer::starting(random, "1", false);
    for position in 0..size {
        if position > 3 && writer.random.bool() {
            writer.tick();
        }
        let nodes = writer.living.iter().filter(|living| living.ends.is_none()).count();
        let line = match writer.random.u8(..10) {
            _ if nodes < 4 + size / 20 => writer.add_node(),
            0..=5 if writer.living.len() < 3 * nodes => writer.add_edge(),
            0..=6 => writer.delete(),
            _ => writer.set(),
        };
        writer.text += &format!("{line}\n");
    }
    writer.write(0)
}

/// A trace with `count` more nodes at its start, of a type that no random property names. Each has an edge to one hub.
pub fn padded(trace: &str, count: usize) -> String {
    let start = trace.lines().find(|line| line.starts_with('@')).unwrap();
    let spokes: String =
        (0..count).map(|number| format!("+ (pad{number}:Pad)-[spoke{number}:pad]->(hub)\n")).collect();
    trace.replacen(&format!("{start}\n"), &format!("{start}\n+ (hub:Pad)\n{spokes}"), 1)
}

/// A trace of about `size` changes with up to three `int` unknowns, in times and attributes.
/// Some values meet its assumptions and its order, and [`super::instantiations`] finds them all.
pub fn random_symbolic_trace(random: &mut Rng, size: usize) -> String {
    Writer::starting(random, "1", true).write(size)
}

/// About `size` lines that can follow a concrete trace, all later than its end.
pub fn random_continuation(random: &mut Rng, trace: &str, size: usize) -> String {
    let history = trace::read_text("t.trace", trace).unwrap();
    let id = |element| history.id_at(element, history.end()).to_owned();
    let living = history.element_ids().filter(|element| history.element(*element).deleted.is_none());
    let living = living.map(|element| {
        let ends = history.element(element).ends.map(|(from, to)| [id(from), id(to)]);
        Living { id: id(element), ends }
    });
    let step: Number = pick(random, &["1", "0.5", "0.25"]).parse().unwrap();
    let time = history.time(history.end()).known().unwrap() + &step;
    let text = format!("@{time}\n");
    Writer { random, text, time, step, living: living.collect(), lasting: 0, declarations: None }.write(size)
}

struct Living {
    id: String,
    ends: Option<[String; 2]>,
}

struct Writer<'r> {
    random: &'r mut Rng,
    text: String,
    time: Number,
    step: Number,
    living: Vec<Living>,
    /// How many of the first living elements are never deleted, and get most of the changes.
    lasting: usize,
    /// The unknowns so far, if there may be any.
    declarations: Option<Vec<String>>,
}

impl<'r> Writer<'r> {
    fn starting(random: &'r mut Rng, step: &str, is_symbolic: bool) -> Writer<'r> {
        let time = Number::from(pick(random, &[0, 0, -3, 2]));
        let (text, step) = (format!("@{time}\n"), step.parse().unwrap());
        Writer {
            random,
            text,
            time,
            step,
            living: Vec::new(),
            lasting: 0,
            declarations: is_symbolic.then(Vec::new),
        }
    }

    fn write(mut self, size: usize) -> String {
        self.lines(size);
        if self.random.bool() {
            self.tick();
        }
        self.declarations.unwrap_or_default().concat() + &self.text
    }

    fn lines(&mut self, count: usize) {
        for _ in 0..count {
            if self.random.u8(..5) < 3 {
                self.tick();
            }
            let has_nodes = !self.living.is_empty();
            let line = match self.random.u8(..20) {
                _ if self.lasting > 0 && self.living.len() > self.lasting + 4 => self.delete(),
                _ if self.lasting > 0 && self.random.bool() => self.set(),
                0..=5 if has_nodes => self.add_edge(),
                6..=8 if self.living.len() > self.lasting => self.delete(),
                9..=11 if has_nodes => self.set(),
                12 if has_nodes => self.rename(),
                _ => self.add_node(),
            };
            self.text += &format!("{line}\n");
        }
    }

    fn tick(&mut self) {
        self.time = &self.time + &(&self.step * &self.random.i64(1..=3).into());
        let time = self.unknown_around(self.time.clone()).unwrap_or_else(|| self.time.to_string());
        self.text += &format!("@{time}\n");
    }

    /// Now and then, a new unknown whose range has `value` in it.
    fn unknown_around(&mut self, value: Number) -> Option<String> {
        let declarations = self.declarations.as_mut()?;
        if declarations.len() == 3 || value > 36.into() || self.random.usize(..2 + 3 * declarations.len()) > 0
        {
            return None;
        }
        let name = format!("u{}", declarations.len());
        let (low, high) = (&value - &self.random.i64(0..=2).into(), &value + &self.random.i64(0..=2).into());
        declarations.push(format!("unknown {name}: int\nassume {low} <= {name} and {name} <= {high}\n"));
        Some(name)
    }

    /// An id that is not alive, though it often was.
    fn free_id(&self, prefix: &str) -> String {
        let mut ids = (1..).map(|number| format!("{prefix}{number}"));
        ids.find(|id| self.living.iter().all(|living| living.id != *id)).unwrap()
    }

    fn value(&mut self, key: &str) -> String {
        match key {
            "x" => {
                let value = pick(self.random, &["0", "1", "1", "2", "2", "3", "-1", "1.5"]);
                let whole = value.parse::<i64>().ok();
                whole.and_then(|whole| self.unknown_around(whole.into())).unwrap_or(value.to_owned())
            }
            "s" => pick(self.random, &super::STRINGS).to_owned(),
            _ => self.random.bool().to_string(),
        }
    }

    /// Each key with its chance in ten.
    fn attributes(&mut self, chances: &[(&str, u8)]) -> String {
        let mut entries = Vec::new();
        for (key, chance) in chances {
            if self.random.u8(..10) < *chance {
                entries.push(format!("{key}: {}", self.value(key)));
            }
        }
        if entries.is_empty() { String::new() } else { format!(" {{{}}}", entries.join(", ")) }
    }

    fn add_node(&mut self) -> String {
        let (id, type_name) = (self.free_id("n"), pick(self.random, &["A", "A", "A", "B", "B", "B", "C"]));
        self.living.push(Living { id: id.clone(), ends: None });
        format!("+ ({id}:{type_name}{})", self.attributes(&[("x", 8), ("s", 6), ("b", 4)]))
    }

    fn add_edge(&mut self) -> String {
        let nodes: Vec<_> = self.living.iter().filter(|living| living.ends.is_none()).collect();
        let (mut from, mut to) = (pick(self.random, &nodes).id.clone(), pick(self.random, &nodes).id.clone());
        // Small graphs would otherwise have mostly loops, and large ones no parallel edges.
        if from == to {
            to = pick(self.random, &nodes).id.clone();
        }
        if let Some(ends) =
            self.living.last().and_then(|last| last.ends.clone()).filter(|_| self.random.u8(..4) == 0)
        {
            [from, to] = ends;
        }
        let (id, type_name) = (self.free_id("e"), pick(self.random, &["p", "p", "q"]));
        self.living.push(Living { id: id.clone(), ends: Some([from.clone(), to.clone()]) });
        format!("+ ({from})-[{id}:{type_name}{}]->({to})", self.attributes(&[("x", 4)]))
    }

    fn any_id(&mut self) -> String {
        self.living[self.random.usize(..self.living.len())].id.clone()
    }

    fn delete(&mut self) -> String {
        let id = self.living[self.random.usize(self.lasting..self.living.len())].id.clone();
        self.living.retain(|living| living.id != id && !living.ends.iter().flatten().any(|end| *end == id));
        format!("- {id}")
    }

    fn set(&mut self) -> String {
        let key = pick(self.random, &["x", "x", "x", "s", "b"]);
        let value = if self.random.u8(..5) == 0 { "null".to_owned() } else { self.value(key) };
        format!("set {} {{{key}: {value}}}", self.any_id())
    }

    fn rename(&mut self) -> String {
        let old = self.any_id();
        let new = self.free_id(&old[..1]);
        for Living { id, ends } in &mut self.living {
            let mentions = ends.iter_mut().flatten().chain([id]);
            mentions.filter(|id| **id == old).for_each(|id| id.clone_from(&new));
        }
        format!("rename {old} {new}")
    }
}
