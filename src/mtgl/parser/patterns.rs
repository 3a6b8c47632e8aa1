//! Parses patterns and intervals.

use super::{NULL_HELP, Parsed, Parser};
use crate::mtgl::written::{Arrow, Chain, Element, Interval, Repetition, Search, Timing};
use crate::syntax::TokenKind;

impl Parser<'_> {
    /// One of `timings` with its interval, if any is there; a pattern; and its `where`.
    pub(super) fn search(&mut self, timings: &[Timing]) -> Parsed<Search> {
        let timing = timings.iter().find(|timing| self.cursor.eat(timing.word()));
        let timing = timing.map(|timing| self.interval().map(|interval| (*timing, interval))).transpose()?;
        if timing.is_none() && self.cursor.is("[") {
            let help =
                "only `new`, `past`, `ended` and `becomes` take a window, as in `exists new[0, 5] (x:Type)`";
            return Err(self.expected("a pattern").with_help(help));
        }
        let start = self.cursor.span();
        let chains = self.separated(",", Self::linked)?;
        let span = self.cursor.since(start);
        let condition = self.cursor.eat("where").then(|| self.filter()).transpose()?;
        Ok(Search { timing, chains, condition, span })
    }

    fn linked(&mut self) -> Parsed<Chain> {
        let mut chain = Chain { first: self.node()?, steps: Vec::new() };
        while let Some(opening) = self.next_among(&["-", "<", "->"]) {
            let backward = opening == "<";
            self.cursor.eat("<");
            if !(self.cursor.eat("-") && self.cursor.is("[")) {
                return Err(self.malformed_edge());
            }
            let edge = self.edge()?;
            let arrow = match self.next_among(&["-", "->"]) {
                Some("-") if backward => Arrow::Backward,
                Some("-") => Arrow::Either,
                Some(_) if !backward => Arrow::Forward,
                _ => return Err(self.malformed_edge()),
            };
            self.cursor.advance();
            chain.steps.push((edge, arrow, self.node()?));
        }
        Ok(chain)
    }

    fn malformed_edge(&self) -> crate::base::Diagnostic {
        self.error_here("malformed edge")
            .with_help("an edge is `-[:type]->`, `<-[:type]-`, or `-[:type]-` for either direction")
    }

    fn node(&mut self) -> Parsed<Element> {
        let node = self.open_node()?;
        if self.cursor.is(".") {
            return Err(self.expected("`)`").with_help(NULL_HELP));
        }
        self.close(node, ")")
    }

    /// A node up to its closing parenthesis.
    fn open_node(&mut self) -> Parsed<Element> {
        if !self.cursor.is("(") {
            return Err(self.expected("a node").with_help("a node is written `(name:Type)`"));
        }
        let node = self.open_element()?;
        Ok(Element { tests: self.keyed(Self::term)?, ..node })
    }

    /// From the opening bracket to the closing one.
    fn edge(&mut self) -> Parsed<Element> {
        let mut edge = self.open_element()?;
        if self.cursor.is("+") {
            return Err(self.expected("`]`").with_help("a path of one or more edges is `-[:type*]->`"));
        }
        let most = self.cursor.eat("*").then(|| self.most_edges()).transpose()?;
        edge.tests = self.keyed(Self::term)?;
        if let Some(most) = most {
            edge.condition = self.cursor.eat("where").then(|| self.filter()).transpose()?;
            let via = self.cursor.eat("via").then(|| self.via()).transpose()?;
            edge.repetition = Some(Repetition { most, via }.into());
        } else if self.cursor.is("*") {
            return Err(self
                .expected("`]`")
                .with_help("the `*` goes before the braces: `-[:type* {key: 1}]->`"));
        }
        self.close(edge, "]")
    }

    fn via(&mut self) -> Parsed<Element> {
        let mut node = self.open_node()?;
        node.condition = self.cursor.eat("where").then(|| self.filter()).transpose()?;
        self.close(node, ")")
    }

    /// The upper bound of what follows a `*`, if there is one.
    fn most_edges(&mut self) -> Parsed<Option<u32>> {
        let start = self.cursor.previous_span();
        let length = |parser: &mut Self| {
            let is_next = parser.cursor.peek().kind == TokenKind::Number;
            is_next.then(|| parser.cursor.source().slice(parser.cursor.advance().span))
        };
        let least = length(self);
        let is_range = self.cursor.eat(".");
        let most = if is_range { self.expect(".").map(|()| length(self))? } else { None };
        let (message, help) = match (least, most.map(str::parse::<u32>)) {
            (Some("0"), _) => (
                "a path has at least one edge",
                "to allow none, add that case with `or`: `a = b or exists (a)-[:type*]->(b)`",
            ),
            (Some(_), _) if !is_range => (
                "a path cannot have a fixed length",
                "write that many edges in a row, or `*..3` for at most three",
            ),
            (None | Some("1"), None) => return Ok(None),
            (None | Some("1"), Some(Ok(most @ 1..))) => return Ok(Some(most)),
            (None | Some("1"), _) => {
                ("a path's upper bound is a whole number from 1 on", "write `*..3`, or `*` for any length")
            }
            _ => (
                "a path's lower bound can only be 1",
                "write the first edges out: `(a)-[:type]->()-[:type*]->(b)` has two or more",
            ),
        };
        Err(self.cursor.source().error(self.cursor.since(start), message).with_help(help))
    }

    /// An opening bracket, a name and types.
    fn open_element(&mut self) -> Parsed<Element> {
        let span = self.cursor.advance().span;
        let is_blank = self.next_among(&[":", "{", ")", "]", "*", "+"]).is_some();
        let name = (!is_blank).then(|| self.name("a name or `:`")).transpose()?;
        let types = if self.cursor.eat(":") { self.types()? } else { Vec::new() };
        Ok(Element { name, types, tests: Vec::new(), condition: None, repetition: None, span })
    }

    fn close(&mut self, element: Element, closer: &str) -> Parsed<Element> {
        self.expect(closer)?;
        Ok(Element { span: self.cursor.since(element.span), ..element })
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
