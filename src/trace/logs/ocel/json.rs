//! OCEL as JSON.

use super::{
    Declarations, EVENT_KEYS, Event, Log, OBJECT_KEYS, Object, Relation, TimedValue, change_time,
    first_version,
};
use crate::base::Diagnostic;
use crate::graph::{Symbol, Value};
use crate::trace::input::LineCounter;
use crate::trace::json::{Members, Scalar, Scanner};
use crate::trace::logs::mapping::Declared;
use crate::trace::reading::Reading;

/// Reads a log.
pub fn read(text: &str, reading: &mut Reading) -> Result<(), Diagnostic> {
    let name = reading.name().to_owned();
    let mut scanner = Scanner::new(&name, 1, text);
    let document = scanner.members()?;
    scanner.end()?;
    if document.get("ocel:events").is_some() {
        return first_version::read_json(text, &document, reading);
    }
    let (mut log, mut reader) = (Log::default(), Reader { lines: LineCounter::new(text, 1), reading });
    let (object_sorts, event_sorts) =
        (declarations(&document, "objectTypes")?, declarations(&document, "eventTypes")?);
    document.each("objects", |object| reader.object(object, &object_sorts).map(|it| log.objects.push(it)))?;
    document
        .need("events")?
        .array(|event| reader.event(event, &event_sorts).map(|it| log.events.push(it)))?;
    log.fold(reading)
}

fn declarations(document: &Members, key: &str) -> Result<Declarations, Diagnostic> {
    let mut declarations = Declarations::default();
    document.each(key, |declared| {
        let declared = declared.members()?;
        let type_name = declared.text("name")?;
        declared.each("attributes", |attribute| {
            let attribute = attribute.members()?;
            declarations.declare(&type_name, &attribute.text("name")?, &attribute.text("type")?);
            Ok(())
        })
    })?;
    Ok(declarations)
}

struct Reader<'a, 'options> {
    lines: LineCounter<'a>,
    reading: &'a mut Reading<'options>,
}

impl Reader<'_, '_> {
    /// Reads an object of the file, and gives its line.
    fn enter<'a>(&mut self, scanner: &mut Scanner<'a>) -> Result<(Members<'a>, usize), Diagnostic> {
        let line = self.lines.line_at(scanner.position());
        self.reading.folder.at_line(line);
        Ok((scanner.members()?, line))
    }

    fn object(&mut self, scanner: &mut Scanner, sorts: &Declarations) -> Result<Object, Diagnostic> {
        let (object, line) = self.enter(scanner)?;
        let (type_name, mut values) = (object.text("type")?.into_owned(), Vec::new());
        object.each("attributes", |attribute| {
            let (attribute, line) = self.enter(attribute)?;
            let (key, value) = self.attribute(&attribute, &OBJECT_KEYS, |key| sorts.sort(&type_name, key))?;
            let time = change_time(attribute.optional_text("time")?.as_deref(), self.reading)?;
            values.push(TimedValue { time, key, value, line });
            Ok(())
        })?;
        Ok(Object {
            id: object.text("id")?.into(),
            type_name,
            values,
            relations: self.relations(&object)?,
            line,
        })
    }

    fn event(&mut self, scanner: &mut Scanner, sorts: &Declarations) -> Result<Event, Diagnostic> {
        let (event, line) = self.enter(scanner)?;
        let (activity, mut attributes) = (event.text("type")?.into_owned(), Vec::new());
        let time = self.reading.time(&event.text("time")?)?;
        event.each("attributes", |attribute| {
            let (attribute, _) = self.enter(attribute)?;
            let (key, value) = self.attribute(&attribute, &EVENT_KEYS, |key| sorts.sort(&activity, key))?;
            attributes.extend(value.map(|value| (key, value)));
            Ok(())
        })?;
        Ok(Event {
            id: event.text("id")?.into(),
            activity,
            time,
            attributes,
            relations: self.relations(&event)?,
            line,
        })
    }

    fn attribute(
        &mut self,
        attribute: &Members,
        taken: &[&str],
        declared: impl Fn(&str) -> Option<Declared>,
    ) -> Result<(Symbol, Option<Value>), Diagnostic> {
        let key = attribute.text("name")?;
        let given = attribute.get("value").map(|mut value| match value.eat_not_finite() {
            true => Ok(Scalar::Number("NaN")),
            false => value.scalar("a string, a number or a Boolean"),
        });
        // pm4py declares everything as a string, and then writes numbers and Booleans as they are.
        let declared = declared(&key).filter(|sort| *sort != Declared::Text);
        let mut typed = |native, text: &str| self.reading.typed(declared.unwrap_or(native), text);
        let value = match given.transpose()?.unwrap_or(Scalar::Null) {
            Scalar::Null => None,
            Scalar::Bool(truth) => typed(Declared::Bool, &truth.to_string())?,
            Scalar::Number(spelling) => typed(Declared::Number, spelling)?,
            Scalar::Text(text) => typed(Declared::Text, &text)?,
        };
        Ok((self.reading.own_name(&key, taken), value))
    }

    fn relations(&mut self, owner: &Members) -> Result<Vec<Relation>, Diagnostic> {
        let mut relations = Vec::new();
        owner.each("relationships", |relation| {
            let (relation, line) = self.enter(relation)?;
            let qualifier = relation.optional_text("qualifier")?.map(Into::into);
            relations.push(Relation { object: relation.text("objectId")?.into(), qualifier, line });
            Ok(())
        })?;
        Ok(relations)
    }
}
