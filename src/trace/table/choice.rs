//! Picks the column for a role, and says which it took.

use super::Table;
use super::header::simplify;
use crate::base::Diagnostic;
use crate::trace::reading::Reading;

impl Table {
    /// The column that `--ROLE-column` names, or else the one with the likeliest of the `usual` names.
    pub fn choose(
        &self,
        role: &str,
        given: Option<&str>,
        usual: &[&str],
        reading: &mut Reading,
    ) -> Result<usize, Diagnostic> {
        if let Some(given) = given {
            return self.named(role, given, reading);
        }
        let chosen = self.header.guess(usual).ok_or_else(|| self.no_column(role, None, reading))?;
        let names = self.header.names.iter().enumerate();
        let others = names.filter(|(_, name)| usual.contains(&simplify(name).as_str())).map(|(it, _)| it);
        self.mention_choice(role, &[chosen], others, reading);
        Ok(chosen)
    }

    /// The column with a name that was given for a role.
    pub fn named(&self, role: &str, name: &str, reading: &Reading) -> Result<usize, Diagnostic> {
        self.header.position(name).ok_or_else(|| self.no_column(role, Some(name), reading))
    }

    /// The error for a role that no column has.
    pub fn no_column(&self, role: &str, given: Option<&str>, reading: &Reading) -> Diagnostic {
        let message = match given {
            Some(given) => format!("there is no column `{given}`"),
            None => format!("cannot tell which column has the {role}"),
        };
        let otherwise = match role {
            _ if given.is_some() => "",
            "time" => ", or pass `--time-format position` if only the order is known",
            _ => ", or pass `--map` if this is no event log",
        };
        let names = (0..self.header.names.len()).filter(|it| !self.header.names[*it].is_empty()).take(40);
        let help =
            format!("name it with `--{role}-column`{otherwise}; the columns are {}", self.list(names, ", "));
        self.header.error(message, reading).with_help(help)
    }

    /// Warns if one of the `candidates` for a role would have given something else than the `chosen` columns.
    pub fn mention_choice(
        &self,
        role: &str,
        chosen: &[usize],
        candidates: impl Iterator<Item = usize>,
        reading: &mut Reading,
    ) {
        let differs = |other: &usize| {
            let other = &self.columns[*other];
            !other.is_empty() && !chosen.iter().any(|it| self.columns[*it].equals(other))
        };
        let others = self.list(candidates.filter(differs), " or ");
        if !others.is_empty() {
            let chosen = self.list(chosen.iter().copied(), " with ");
            let warning =
                Diagnostic::warning(format!("the {role} is taken from {chosen}, and not from {others}"));
            let help = format!("`--{role}-column` makes the choice, and ends this warning");
            reading.warn(Some(self.header.line).filter(|line| *line > 0), warning.with_help(help));
        }
    }

    /// Notes for `inspect` which columns have which roles.
    pub fn note_roles(&self, roles: &[(&str, &[usize])], reading: &mut Reading) {
        let role = |(role, columns): &(&str, &[usize])| {
            format!("{role} {}", self.list(columns.iter().copied(), " with "))
        };
        let roles: Vec<_> = roles.iter().filter(|(_, columns)| !columns.is_empty()).map(role).collect();
        reading.columns.push(roles.join(", "));
    }

    fn list(&self, columns: impl Iterator<Item = usize>, joint: &str) -> String {
        columns.map(|column| format!("`{}`", self.header.names[column])).collect::<Vec<_>>().join(joint)
    }
}
