//! `tempograph generate`.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::{Exit, Outcome, output};
use crate::bench::families::{self, Request};
use crate::bench::manifest::{FILE_NAME, Manifest};

/// The command's arguments.
#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// The family; without one, they are listed
    #[arg(requires = "size")]
    family: Option<String>,
    /// How large; the list says what each family counts
    #[arg(long, value_name = "N", requires = "family")]
    size: Option<usize>,
    /// The same seed always gives the same files
    #[arg(long, default_value_t = 1, value_name = "S", requires = "family")]
    seed: u64,
    /// How many faults to plant
    #[arg(long, default_value_t = 0, value_name = "K", requires = "family")]
    violations: usize,
    /// The folder to write into [default: FAMILY-N]
    #[arg(long, short, value_name = "DIR", requires = "family")]
    output: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// Runs the command.
pub fn run(arguments: Arguments) -> Outcome {
    let (Some(name), Some(size)) = (&arguments.family, arguments.size) else {
        return list(arguments.json);
    };
    let request = Request { size, seed: arguments.seed, violations: arguments.violations };
    let folder = arguments.output.unwrap_or_else(|| format!("{name}-{size}").into());
    let manifest = Manifest::generate(families::named(name)?, &request, &folder)?;
    if arguments.json {
        return output::print_json(&manifest).map(|()| Exit::Success);
    }
    output::print_with(|out| {
        writeln!(out, "wrote {}: {} {FILE_NAME}", folder.display(), manifest.files.join(" "))?;
        writeln!(out, "run there: tempograph {}", manifest.command.join(" "))?;
        manifest.results.iter().try_for_each(|result| writeln!(out, "expect {}", describe(result)))
    })?;
    Ok(Exit::Success)
}

fn list(as_json: bool) -> Outcome {
    if as_json {
        let all: Value =
            families::all().map(|family| json!({"name": family.name, "summary": family.summary})).collect();
        output::print_json(&json!({"families": all}))?;
    } else {
        let width = families::all().map(|family| family.name.len()).max().unwrap_or(0);
        output::print_with(|out| {
            families::all().try_for_each(|family| writeln!(out, "{:width$}  {}", family.name, family.summary))
        })?;
    }
    Ok(Exit::Success)
}

/// Such as `P: violated (instances: 3)`.
fn describe(result: &Value) -> String {
    let word = |key: &str| result[key].as_str();
    let count = result["instances"].as_array().filter(|instances| !instances.is_empty());
    format!(
        "{}: {}{}",
        word("name").unwrap_or_default(),
        word("verdict").or(word("status")).unwrap_or("see the file"),
        count.map_or_else(String::new, |instances| format!(" (instances: {})", instances.len()))
    )
}
