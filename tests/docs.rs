//! Runs the examples in README.md, docs/ and encodings/.
//!
//! Each page gets a scratch folder with copies of `examples/` and `bench-traces/`. A fenced block whose info
//! string has `file=NAME` is written there. In a `console` block, each `$ ` line is run by `sh`, and the lines
//! after it must equal what it prints, where a line `...` stands for any lines.
//!
//! `UPDATE_DOCS=1` rewrites the outputs that differ and have no `...`. `DOCS=WORD` takes only the pages that
//! have WORD in their path.
#![allow(clippy::unwrap_used, reason = "a test may panic")]

mod support;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, thread};

use support::Scratch;

/// What a page asks for. Lines are counted from 0.
enum Step {
    Write { name: String, text: String },
    Run { line: usize, command: String, output: Range<usize> },
}

/// A line of a page, and what is wrong there.
type Fault = (usize, String);

#[test]
fn every_example_prints_what_its_page_says() {
    let is_updating = env::var_os("UPDATE_DOCS").is_some_and(|value| !value.is_empty() && value != "0");
    let check = |path: &Path| {
        let text = fs::read_to_string(path).unwrap();
        let Checked { commands, faults, updated } = check_page(&text, is_updating);
        if updated.lines().ne(text.lines()) {
            fs::write(path, updated).unwrap();
        }
        let page = path.strip_prefix(support::root()).unwrap().display();
        let faults = faults.iter().map(|(line, fault)| format!("{page}:{}: {fault}\n\n", line + 1));
        (commands, faults.collect::<String>())
    };
    let pages = pages();
    let results: Vec<_> = thread::scope(|scope| {
        let running: Vec<_> = pages.iter().map(|page| scope.spawn(|| check(page))).collect();
        running.into_iter().map(|page| page.join().unwrap()).collect()
    });
    let faults: String = results.iter().map(|(_, faults)| faults.as_str()).collect();
    assert!(faults.is_empty(), "\n{faults}UPDATE_DOCS=1 rewrites the outputs that have no `...`");
    assert!(results.iter().any(|(commands, _)| *commands > 0), "no example was run");
}

#[test]
fn wrong_and_unrun_examples_are_found() {
    let faulty_lines = |page: &str| check_page(page, false).faults.iter().map(|fault| fault.0).collect();
    for (page, lines) in [
        ("```text file=a/b\nx\n```\n```console\n$ cat a/b; echo y >&2; false\nx\ny\n```", vec![]),
        ("- item\n  ```console\n  $ echo a \\\n    b\n  a b\n  ```", vec![]),
        ("```console\n$ seq 5\n1\n...\n4\n5\n...\n```", vec![]),
        ("```console\n$ seq 5\n...\n4\n$ seq 2\n1\n$ true\n```", vec![1, 4]),
        ("```console\n$ echo 'P: holds (encoding uf)'\nP: holds (encoding ground)\n```", vec![]),
        ("```console\n$ echo '(encoding uf)' # --encoding uf\n(encoding ground)\n```", vec![1]),
        ("```console\ntempograph --version\n```", vec![0]),
        ("```shell\n$ tempograph --version\n```", vec![1]),
        ("```mtgl file=p.mtgl\nproperty P: true\n```", vec![0]),
        ("\n```console\n$ true", vec![1]),
    ] {
        let found: Vec<usize> = faulty_lines(page);
        assert_eq!(found, lines, "{page}");
    }
    let checked = check_page("```console\n$ seq 2\n7\n$ seq 1\n...\n7\n$ echo a\n```\n", true);
    assert_eq!(checked.updated, "```console\n$ seq 2\n1\n2\n$ seq 1\n...\n7\n$ echo a\na\n```\n");
    assert_eq!(checked.faults.len(), 1);
}

fn pages() -> Vec<PathBuf> {
    let (root, word) = (support::root(), env::var("DOCS").unwrap_or_default());
    let listed =
        ["docs", "encodings"].into_iter().flat_map(|folder| fs::read_dir(root.join(folder))).flatten();
    let mut pages: Vec<_> =
        listed.map(|entry| entry.unwrap().path()).chain([root.join("README.md")]).collect();
    pages.retain(|page| page.is_file() && page.extension().is_some_and(|extension| extension == "md"));
    pages.retain(|page| page.strip_prefix(root).unwrap().to_string_lossy().contains(&word));
    pages.sort();
    pages
}

struct Checked {
    commands: usize,
    faults: Vec<Fault>,
    /// The page, with the outputs that were rewritten.
    updated: String,
}

fn check_page(text: &str, is_updating: bool) -> Checked {
    let lines: Vec<&str> = text.lines().collect();
    let (steps, mut faults) = parse(&lines);
    let scratch = Scratch::with(&[]);
    for folder in ["examples", "bench-traces"].into_iter().filter(|_| !steps.is_empty()) {
        copy_folder(&support::root().join(folder), &scratch.path().join(folder));
    }
    let (mut commands, mut updated, mut copied) = (0, Vec::new(), 0);
    for step in steps {
        match step {
            Step::Write { name, text } => {
                fs::create_dir_all(scratch.path().join(&name).parent().unwrap()).unwrap();
                scratch.write(&name, text);
            }
            Step::Run { line, command, output } => {
                commands += 1;
                let margin = margin(lines[line]);
                let expected: Vec<&str> =
                    lines[output.clone()].iter().map(|line| inside(line, margin)).collect();
                let printed = run(&command, scratch.path());
                if agrees(&command, &expected, &printed) {
                    continue;
                }
                if is_updating && !expected.iter().any(|line| is_gap(line)) {
                    updated.extend(lines[copied..output.start].iter().map(|line| line.to_string()));
                    updated
                        .extend(printed.lines().map(|line| format!("{margin}{line}").trim_end().to_owned()));
                    copied = output.end;
                } else {
                    let expected = expected.join("\n");
                    faults.push((
                        line,
                        format!("$ {command}\n--- the page has\n{expected}\n--- it prints\n{printed}"),
                    ));
                }
            }
        }
    }
    updated.extend(lines[copied..].iter().map(|line| line.to_string()));
    Checked { commands, faults, updated: updated.join("\n") + "\n" }
}

/// The steps of a page, and whatever looks like an example but would not be run.
fn parse(lines: &[&str]) -> (Vec<Step>, Vec<Fault>) {
    let (mut steps, mut faults, mut first_file, mut next) = (Vec::new(), Vec::new(), None, 0);
    while let Some(open) = (next..lines.len()).find(|line| lines[*line].trim_start().starts_with("```")) {
        let (margin, opening) = (margin(lines[open]), lines[open].trim());
        let (fence, info) = opening.split_at(opening.len() - opening.trim_start_matches('`').len());
        next = open + 1;
        if info.contains('`') {
            continue;
        }
        let Some(close) = (next..lines.len()).find(|line| lines[*line].trim() == fence) else {
            faults.push((open, "this block is never closed".to_owned()));
            break;
        };
        next = close + 1;
        let text = |range: Range<usize>| {
            range.map(|line| format!("{}\n", inside(lines[line], margin))).collect::<String>()
        };
        let prompts: Vec<usize> =
            (open + 1..close).filter(|line| inside(lines[*line], margin).starts_with("$ ")).collect();
        if let Some(name) = info.split_whitespace().find_map(|word| word.strip_prefix("file=")) {
            first_file.get_or_insert(open);
            steps.push(Step::Write { name: name.to_owned(), text: text(open + 1..close) });
        } else if info.split_whitespace().next() == Some("console") {
            if prompts.first() != Some(&(open + 1)) {
                faults.push((open, "a `console` block must start with a `$ ` line".to_owned()));
            }
            for (&line, end) in prompts.iter().zip(prompts.iter().copied().skip(1).chain([close])) {
                let last = (line..end).find(|line| !lines[*line].ends_with('\\')).unwrap_or(end - 1);
                let command = text(line..last + 1)[2..].trim_end().to_owned();
                steps.push(Step::Run { line, command, output: last + 1..end });
            }
        } else if let Some(&line) = prompts.first() {
            faults
                .push((line, "this command is not run, since its block is not marked `console`".to_owned()));
        }
    }
    if !steps.iter().any(|step| matches!(step, Step::Run { .. })) {
        faults.extend(first_file.map(|line| (line, "the page has files, but runs no command".to_owned())));
    }
    (steps, faults)
}

fn margin(line: &str) -> &str {
    &line[..line.len() - line.trim_start().len()]
}

fn inside<'a>(line: &'a str, margin: &str) -> &'a str {
    line.strip_prefix(margin).unwrap_or(line)
}

fn is_gap(line: &str) -> bool {
    line.trim() == "..."
}

/// What a command prints on both streams. Its exit status does not count.
fn run(command: &str, folder: &Path) -> String {
    let binaries = Path::new(env!("CARGO_BIN_EXE_tempograph")).parent().unwrap().to_owned();
    let path = env::var_os("PATH").unwrap_or_default();
    let path = env::join_paths([binaries].into_iter().chain(env::split_paths(&path))).unwrap();
    let mut shell = Command::new("sh");
    shell.arg("-c").arg(format!("exec 2>&1\n{command}")).current_dir(folder).env("PATH", path);
    let run = support::finish(&mut shell, b"");
    run.stdout + &run.stderr
}

fn agrees(command: &str, expected: &[&str], printed: &str) -> bool {
    // Which encoding `auto` ends up with depends on the machine's load.
    let is_auto = !command.contains("--encoding") || command.contains("--encoding auto");
    let plain =
        |line: &str| if is_auto { without_encoding(line.trim_end()) } else { line.trim_end().to_owned() };
    let expected: Vec<String> = expected.iter().map(|line| plain(line)).collect();
    fits(&expected, &printed.lines().map(plain).collect::<Vec<_>>())
}

fn without_encoding(line: &str) -> String {
    let cut = |(before, after): (&str, char)| {
        let (head, rest) = line.split_once(before)?;
        Some(format!("{head}{before}{}", &rest[rest.find(after)?..]))
    };
    [("(encoding ", ')'), ("\"encoding\": \"", '"')].into_iter().find_map(cut).unwrap_or(line.to_owned())
}

fn fits(expected: &[String], printed: &[String]) -> bool {
    match expected.split_first() {
        None => printed.is_empty(),
        Some((line, rest)) if is_gap(line) => {
            (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..]))
        }
        Some((line, rest)) => printed.first() == Some(line) && fits(rest, &printed[1..]),
    }
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}
