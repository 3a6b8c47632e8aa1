//! Imports run one way, as the table in `docs/architecture.md` says, and that table matches the tree.
#![allow(clippy::unwrap_used, reason = "a test may panic")]

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Each module of the table, with those that it may import besides `base`.
fn table() -> Vec<(String, Vec<String>)> {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/architecture.md")).unwrap();
    let mut rows: Vec<(String, Vec<String>)> = Vec::new();
    let section = page.split("\n## ").find(|section| section.starts_with("Modules")).unwrap();
    for line in section.lines().filter(|line| line.starts_with("| `")) {
        let cells: Vec<&str> = line.split('|').map(str::trim).collect();
        let names = |cell: &str| cell.split('`').skip(1).step_by(2).map(str::to_owned).collect::<Vec<_>>();
        let above: Vec<String> = rows.iter().map(|(module, _)| module.clone()).collect();
        let imports = if cells[3] == "all above" { above.clone() } else { names(cells[3]) };
        assert!(imports.iter().all(|import| above.contains(import)), "{line}");
        rows.push((names(cells[1]).remove(0), imports));
    }
    rows
}

/// The source files at or under a path, without those that hold only tests.
fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        _ if path.file_stem().is_some_and(|stem| stem == "tests") => Vec::new(),
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(Some(path.with_extension("rs")).filter(|file| file.exists())),
    }
}

/// The paths after `crate::` in a file, up to its inline tests.
fn imports(file: &Path) -> BTreeSet<String> {
    let text = fs::read_to_string(file).unwrap();
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let path = |text: &str| {
        text.trim().chars().take_while(|c| c.is_alphanumeric() || "_:".contains(*c)).collect::<String>()
    };
    let paths = |after: &str| match after.strip_prefix('{') {
        Some(list) => list[..list.find('}').unwrap()].split(',').map(path).collect(),
        None => vec![path(after)],
    };
    code.split("crate::").skip(1).flat_map(paths).filter(|path| !path.is_empty()).collect()
}

#[test]
fn the_table_lists_every_module() {
    let entries = fs::read_dir(Path::new(ROOT).join("src")).unwrap();
    let mut modules: BTreeSet<String> =
        entries.map(|entry| entry.unwrap().path().file_stem().unwrap().display().to_string()).collect();
    modules.retain(|module| module != "lib" && module != "main");
    assert_eq!(modules, table().into_iter().map(|(module, _)| module).collect());
}

#[test]
fn each_module_imports_only_what_the_table_allows() {
    let mut faults = Vec::new();
    for (module, allowed) in table() {
        for file in sources(&Path::new(ROOT).join("src").join(&module)) {
            for import in imports(&file) {
                let mut steps = import.split("::");
                let (top, next) = (steps.next().unwrap(), steps.next().unwrap_or_default());
                let is_other_logic =
                    module == "logics" && top == "logics" && !file.iter().any(|step| step == next);
                if is_other_logic || top != module && top != "base" && !allowed.iter().any(|one| one == top) {
                    faults.push(format!("{} imports {import}", file.display()));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn only_the_solver_module_names_the_solver_crates() {
    for file in sources(&Path::new(ROOT).join("src"))
        .iter()
        .filter(|file| !file.starts_with(Path::new(ROOT).join("src/solver")))
    {
        let text = fs::read_to_string(file).unwrap();
        assert!(
            !["z3::", "z3_sys::", "rsmt2::"].iter().any(|name| text.contains(name)),
            "{}",
            file.display()
        );
    }
}
