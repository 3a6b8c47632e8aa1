//! Experiments: generated instances, a runner, scores and plots.

pub mod baseline;
pub mod export;
pub mod families;
mod judge;
pub mod latex;
mod machine;
pub mod manifest;
pub mod plots;
mod records;
pub mod runner;
pub mod scores;
pub mod suite;
pub mod tables;
mod workspace;

/// A label as a part of a file's name.
fn file_stem(label: &str) -> String {
    let plain = |c: char| if c.is_ascii_alphanumeric() || c == '_' { c } else { ' ' };
    let words: String = label.chars().take(80).map(plain).collect();
    words.split_whitespace().collect::<Vec<_>>().join("-")
}

/// `stem`, with a number if it is taken. Different labels can give one stem.
fn unused_name(stem: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut names = [stem.to_owned()].into_iter().chain((2..).map(|number| format!("{stem}.{number}")));
    names.find(|name| !is_taken(name)).unwrap_or_default()
}
