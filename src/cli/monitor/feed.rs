//! Reads and decodes the source on a thread of its own, while the last lines are judged.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::Clock;
use crate::base::limits::STACK_BYTES;
use crate::base::{Diagnostic, Number, files};
use crate::trace::ReadOptions;
use crate::trace::stream::{Arrival, Batch, Decoder, DecoderProgress, Position, Source, Wanted};

/// This many deliveries may wait. Then the reading waits too, and so in the end does the writer of a pipe.
const MOST_WAITING: usize = 8;

/// How far a stream has been read.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Place {
    /// Missing unless a file is followed.
    position: Option<Position>,
    decoder: DecoderProgress,
}

/// What comes from the source.
pub enum Delivery {
    /// What some lines say, and the place after them.
    Lines(Batch, Box<Place>),
    /// All that was there has been delivered. If the machine's clock counts, this is what it showed before that was so.
    Silence(Option<Number>),
    End,
    /// A signal has ended the reading.
    Stopped,
    Failure(Diagnostic),
}

/// Whether the user has asked to stop.
pub struct Stop(Arc<AtomicBool>);

/// What to read, and how.
pub struct Feed {
    pub path: PathBuf,
    pub reading: ReadOptions,
    pub wanted: Wanted,
    pub clock: Option<Clock>,
    pub stop: Stop,
}

impl Stop {
    /// From now on SIGINT and SIGTERM ask to stop. A second one ends the process.
    pub fn on_signals() -> Stop {
        let is_asked = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            // Without a handler a signal ends the process at once, which the state survives.
            let _ = flag::register_conditional_shutdown(signal, 128 + signal, Arc::clone(&is_asked))
                .and_then(|_| flag::register(signal, Arc::clone(&is_asked)));
        }
        Stop(is_asked)
    }
}

impl Feed {
    /// Starts to read from a place.
    pub fn start(self, place: Place) -> Result<Receiver<Delivery>, Diagnostic> {
        let (sender, receiver) = mpsc::sync_channel(MOST_WAITING);
        let read = move || {
            let last = self.read(place, |delivery| sender.send(delivery).is_ok());
            // If nobody listens, the process is ending anyway.
            let _ = sender.send(last.unwrap_or_else(Delivery::Failure));
        };
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(read);
        thread.map(|_| receiver).map_err(|cause| Diagnostic::error(format!("cannot start a thread: {cause}")))
    }

    /// Hands on deliveries while they are taken, and returns the last.
    fn read(&self, place: Place, deliver: impl Fn(Delivery) -> bool) -> Result<Delivery, Diagnostic> {
        let (name, mut source) = (files::display_name(&self.path), Source::open(&self.path, place.position)?);
        let path = Some(&*self.path).filter(|path| !files::is_standard_stream(path));
        let goes_on = place.position.is_some() && source.position().is_some();
        let progress = if goes_on { place.decoder } else { place.decoder.in_new_file() };
        let (mut decoder, mut now) =
            (Decoder::new((&name, path), &self.reading, &self.wanted, progress)?, Number::ZERO);
        while !self.stop.0.load(Ordering::Relaxed) {
            // The clock may be set back, but times of arrival must not be.
            let before = now.max(wall_clock());
            let arrival = source.next()?;
            now = wall_clock().max(before.clone());
            let batch = match &arrival {
                Arrival::Lines(lines) => decoder.take(lines, &now)?,
                Arrival::LongLine => decoder.skip_long_line(),
                Arrival::Rotation => decoder.end_file(false, &now)?,
                Arrival::End => decoder.end_file(true, &now)?,
                Arrival::Warning(warning) => Batch::warning(warning.clone()),
                Arrival::Silence => {
                    let is_wall = self.clock.map_or(decoder.times_by_arrival(), |clock| clock == Clock::Wall);
                    if deliver(Delivery::Silence(is_wall.then_some(before))) { continue } else { break }
                }
            };
            let place = Place { position: source.position(), decoder: decoder.progress() };
            if !deliver(Delivery::Lines(batch, place.into())) || matches!(arrival, Arrival::End) {
                return Ok(Delivery::End);
            }
        }
        Ok(Delivery::Stopped)
    }
}

/// The seconds since 1970, in whole milliseconds.
pub fn wall_clock() -> Number {
    Number::ratio(SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_millis() as i128, 1000)
}
