//! Parses patterns and intervals.

use super::{Parsed, Parser};
use crate::mtgl::written::{Arrow, Element, Interval, Path, Search, Timing};

impl Parser<'_> {
    /// One of `timings` with its interval, if any is there; a pattern; and its `where`.
    pub(super) fn search(&mut self, timings: &[Timing]) -> Parsed<Search> {
        let timing = timings.iter().find(|timing| self.cursor.eat(timing.word()));
        let timing = timing.map(|timing| self.interval().map(|interval| (*timing, interval))).transpose()?;
        if timing.is_none() && self.cursor.is("[") {
            let help = "only `new`, `past` and `ended` take a window, as in `exists new[0, 5] (x:Type)`";
            return Err(self.expected("a pattern").with_help(help));
        }
        let start = self.cursor.span();
        let paths = self.separated(",", Self::path)?;
        let span = self.cursor.since(start);
        let condition = self.cursor.eat("where").then(|| self.filter()).transpose()?;
        Ok(Search { timing, paths, condition, span })
    }

    fn path(&mut self) -> Parsed<Path> {
        let mut path = Path { first: self.node()?, steps: Vec::new() };
        while let Some(opening) = self.next_among(&["-", "<", "->"]) {
            let backward = opening == "<";
            self.cursor.eat("<");
            if !(self.cursor.eat("-") && self.cursor.is("[")) {
                return Err(self.malformed_edge());
            }
            let edge = self.element("]")?;
            let arrow = match self.next_among(&["-", "->"]) {
                Some("-") if backward => Arrow::Backward,
                Some("-") => Arrow::Either,
                Some(_) if !backward => Arrow::Forward,
                _ => return Err(self.malformed_edge()),
            };
            self.cursor.advance();
            path.steps.push((edge, arrow, self.node()?));
        }
        Ok(path)
    }

    fn malformed_edge(&self) -> crate::base::Diagnostic {
        self.error_here("malformed edge")
            .with_help("an edge is `-[:type]->`, `<-[:type]-`, or `-[:type]-` for either direction")
    }

    fn node(&mut self) -> Parsed<Element> {
        if !self.cursor.is("(") {
            return Err(self.expected("a node").with_help("a node is written `(name:Type)`"));
        }
        self.element(")")
    }

    /// From the opening bracket to `closer`.
    fn element(&mut self, closer: &str) -> Parsed<Element> {
        let start = self.cursor.advance().span;
        let is_blank = self.next_among(&[":", "{", ")", "]"]).is_some();
        let name = (!is_blank).then(|| self.name("a name or `:`")).transpose()?;
        let types = if self.cursor.eat(":") { self.types()? } else { Vec::new() };
        let tests = self.keyed(Self::term)?;
        self.expect(closer)?;
        Ok(Element { name, types, tests, span: self.cursor.since(start) })
    }

    /// The interval that is next, or else the default one.
    pub(super) fn interval(&mut self) -> Parsed<Interval> {
        let unwritten = Interval { lower: None, upper: None, span: self.cursor.previous_span() };
        let Some(opener) = self.next_among(&["[", "("]) else { return Ok(unwritten) };
        let (mark, start) = (self.cursor.mark(), self.cursor.advance().span);
        let lower = self.term();
        if opener == "(" && !(lower.is_ok() && self.cursor.is(",")) {
            self.cursor.rewind(mark);
            return Ok(unwritten);
        }
        let lower = Some((lower?, opener == "[").into());
        if !self.cursor.eat(",") {
            let error = self.expected("`,`");
            let help = "a window has two ends, as in `[0, 5]` or `[5, inf)`";
            return Err(if error.help().is_some() { error } else { error.with_help(help) });
        }
        let upper = (!self.cursor.eat("inf")).then(|| self.term()).transpose()?;
        let closer = self.next_among(&["]", ")"]).ok_or_else(|| self.expected("`]` or `)`"))?;
        self.cursor.advance();
        let upper = upper.map(|upper| (upper, closer == "]").into());
        Ok(Interval { lower, upper, span: self.cursor.since(start) })
    }
}
