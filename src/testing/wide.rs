//! The forms of random properties that go beyond [`Forms::Core`].

use super::pick;
use super::properties::{Author, Forms, Scope};

/// Random traces lie around the first midnight of 1970, which is a Thursday's.
pub const CALENDAR: &str = "calendar shift: Thu 00:00-00:01, Sat 09:00-10:00\n";

impl Author<'_> {
    /// Whether to take one of these forms. Without them no number is drawn, so that seeds keep their meaning.
    pub fn widens(&mut self, rarity: u8) -> bool {
        self.forms > Forms::Core && self.one_in(rarity)
    }

    /// One of the usual modes of a quantifier, or `becomes`.
    pub fn mode(&mut self, usual: &[&'static str]) -> &'static str {
        if self.widens(5) { "becomes" } else { pick(self.random, usual) }
    }

    /// The brackets of a repeated edge, whose filters may read the names of `scope`.
    pub fn path(&mut self, scope: &Scope, totals: usize) -> String {
        let (types, bound) =
            (pick(self.random, &[":p", ":p|q", ""]), pick(self.random, &["", "", "", "..1", "..2", "1..3"]));
        let [edge, node] = [self.fresh_name(), self.fresh_name()];
        let mut filter = |name: &String, rarity| match self.random.u8(..rarity) {
            0 => format!(" where not {name}.x > {}", self.number(scope, totals)),
            1 => {
                let mut inner = scope.clone();
                if *name == edge { &mut inner.edges } else { &mut inner.nodes }.push(name.clone());
                format!(" where {}", self.filter(&inner, totals))
            }
            _ => String::new(),
        };
        let (edge_filter, node_filter) = (filter(&edge, 5), filter(&node, 3));
        let via = format!(" via ({node}{}{node_filter})", pick(self.random, &["", "", ":A|B"]));
        format!("[{edge}{types}*{bound}{edge_filter}{}]", if self.one_in(3) { &via } else { "" })
    }

    /// A test that is no comparison.
    pub fn test(&mut self, scope: &Scope, totals: usize) -> String {
        let (number, node) = (self.number(scope, totals), self.any(&scope.nodes));
        match (self.random.u8(..if self.forms == Forms::All { 7 } else { 4 }), node) {
            (0, Some(node)) => format!(
                "{node}.{} is {}null",
                pick(self.random, &["x", "s", "b"]),
                pick(self.random, &["", "not "])
            ),
            (1, Some(node)) => format!(r#"{node}.s in ["ok", "other"]"#),
            (2, _) => format!("{number} is {}null", pick(self.random, &["", "not "])),
            (4 | 5, Some(node)) => {
                let tests =
                    [r#"starts with "o""#, r#"ends with "\"""#, r#"contains " ""#, r#"matches "[k-o]+""#];
                format!(
                    "{} {}",
                    pick(self.random, &["_.s", "lower(_.s)"]).replace('_', &node),
                    pick(self.random, &tests)
                )
            }
            (6, _) => format!("{number} * 20 in shift"),
            _ => format!("{number} in [1, {}]", self.number(scope, 0)),
        }
    }

    /// A function with a number as its result.
    pub fn call(&mut self, scope: &Scope, totals: usize) -> String {
        let number = self.number(scope, totals);
        match self.random.u8(..if self.forms == Forms::All { 6 } else { 3 }) {
            0 => format!("abs({number} - 2)"),
            1 => format!("(({number}) / 2)"),
            2 => format!(
                "(({number}) / ({}))",
                self.any(&scope.elements()).map_or("3".to_owned(), |it| format!("{it}.x"))
            ),
            3 => format!("hour(({number}) * 1h)"),
            4 => format!(r#"weekday(({number}) * 1d, "Europe/Berlin")"#),
            _ => format!("working(shift, {number} - 2, 2)"),
        }
    }

    /// A total other than a sum or a count, up to its `for`.
    pub fn aggregate(&mut self, node: &str) -> String {
        let starts = [
            "min(_.x",
            "max(_.x",
            "max(created(_)",
            "avg(_.x",
            "count(distinct _.x",
            "count(distinct _.s",
            "count(distinct _",
        ];
        pick(self.random, &starts).replace('_', node)
    }
}
