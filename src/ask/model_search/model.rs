//! Reads the trace that was found out of a model.

use rustc_hash::FxHashMap;

use crate::base::{Literal, Number, Reason};
use crate::condition::Parameter;
use crate::encode::{BoundedModel, Encoder, World};
use crate::engine::Failure;
use crate::graph::{ElementId, History};
use crate::smt::Term;
use crate::solver::{ModelValue, Solver};
use crate::trace::Folder;

/// The history that a model describes, and its values for the parameters that are in use.
pub fn read(
    solver: &mut dyn Solver,
    encoder: &Encoder<BoundedModel>,
    parameters: &[Parameter],
) -> Result<(History, Vec<(String, Literal)>), Failure> {
    let (world, vocabulary) = (&encoder.world, &encoder.vocabulary);
    let used = parameters
        .iter()
        .enumerate()
        .filter_map(|(index, one)| Some((one, vocabulary.used_parameter(index)?)));
    let mut wanted: Vec<Term> = used.clone().map(|(_, term)| term).collect();
    for slot in &world.slots {
        wanted.extend([slot.created, slot.deleted.present, slot.deleted.value]);
        wanted.extend(
            slot.types.iter().map(|(has, _)| *has).chain(slot.ends.iter().flatten().map(|(is, _)| *is)),
        );
        wanted.extend(slot.attributes.iter().flat_map(|(_, _, own)| [own.present, own.value]));
    }
    let values = if wanted.is_empty() { Vec::new() } else { solver.values(&vocabulary.terms, &wanted)? };
    let model: FxHashMap<Term, ModelValue> = wanted.into_iter().zip(values).collect();
    let literal = |term: Term, sort| vocabulary.decode(&model[&term], sort, |_| false);

    // At one time, edges go before nodes are deleted, and nodes come before edges are added.
    let mut changes: Vec<(&Number, bool, isize)> = Vec::new();
    for (index, slot) in world.slots.iter().enumerate() {
        changes.extend(model[&slot.created].as_number().map(|time| (time, true, index as isize)));
        let deleted =
            model[&slot.deleted.value].as_number().filter(|_| model[&slot.deleted.present].is_true());
        changes.extend(deleted.map(|time| (time, false, -(index as isize))));
    }
    changes.sort_unstable();
    let fold = || {
        let mut folder = Folder::new("the trace found");
        folder.clock(Number::ZERO).ok()?;
        for (time, is_creation, position) in changes {
            let (slot, id) = (
                &world.slots[position.unsigned_abs()],
                world.label(ElementId(position.unsigned_abs() as u32)),
            );
            folder.clock(time.clone()).ok()?;
            if !is_creation {
                folder.delete(&id).ok()?;
                continue;
            }
            let (_, type_name) = slot.types.iter().find(|(has, _)| model[has].is_true())?;
            let end = |side: usize| {
                slot.ends[side].iter().find(|(is, _)| model[is].is_true()).map(|(_, node)| world.label(*node))
            };
            match end(0).zip(end(1)) {
                Some((source, target)) => folder.add_edge(&id, type_name, &source, &target).ok()?,
                None => folder.add_node(&id, type_name).ok()?,
            };
            for (key, sort, own) in slot.attributes.iter().filter(|(.., own)| model[&own.present].is_true()) {
                folder.set(&id, key, Some(&literal(own.value, sort.value_sort())?)).ok()?;
            }
        }
        let settings =
            used.map(|(one, term)| Some((one.name.clone(), literal(term, one.sort.value_sort())?)));
        Some((folder.finish().ok()?, settings.collect::<Option<_>>()?))
    };
    Ok(fold().ok_or(Reason::SolverFailed("the solver's model is no trace; please report this".to_owned()))?)
}
